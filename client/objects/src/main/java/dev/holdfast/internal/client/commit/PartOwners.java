package dev.holdfast.internal.client.commit;

import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.TreeNode;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.runtime.Enhanced;
import java.util.ArrayList;
import java.util.List;

/**
 * Finds the owners of the counters and persistent collections that a transaction has changed. To
 * the program such a part is a field's value, but it is stored apart and does not know its owner.
 * So the owners are sought among the objects that the transaction has read, and then among those in
 * memory. The caller must hold the workspace's lock.
 */
final class PartOwners {
  private final ObjectSpace space;
  private final IdSet known = new IdSet();
  private IdSet parts = new IdSet();

  PartOwners(ObjectSpace space) {
    this.space = space;
  }

  /** Adds the owners to a list of the new and changed objects, unless they are in it. */
  void addTo(List<Enhanced> objects) {
    space.changed().increments().keySet().forEach(parts::add);
    space.changed().members().keySet().forEach(parts::add);
    for (Enhanced object : objects) {
      ObjectState state = ObjectState.of(object);
      if (state != null) {
        known.add(state.id());
        notePartOf(object);
      }
    }
    // A part may be an element of another.
    while (!parts.isEmpty()) {
      IdSet sought = parts;
      parts = new IdSet();
      IdSet owned = new IdSet();
      LongList read = new LongList();
      space.reads().forEachRead(each -> read.add(each.id()));
      for (int i = 0; i < read.size(); i++) {
        addIfOwner(space.peek(read.get(i)), sought, owned, objects);
      }
      if (owned.size() < sought.size()) {
        loadedRecords().forEach(record -> addIfOwner(record, sought, owned, objects));
      }
    }
  }

  /** The program may have kept a part from an earlier transaction, and not read its owner again. */
  private List<PackedObject> loadedRecords() {
    List<PackedObject> records = new ArrayList<>();
    space
        .identities()
        .forEach(
            state -> {
              PackedObject record = state.record();
              if (record != null && !PeerIds.isInPeer(state.id())) {
                records.add(record);
              }
            });
    return records;
  }

  private void addIfOwner(PackedObject record, IdSet sought, IdSet owned, List<Enhanced> objects) {
    boolean[] owns = {false};
    record.forEachHeld(
        new RecordCursor(),
        target -> {
          if (sought.contains(target)) {
            owns[0] = true;
            owned.add(target);
          }
        });
    if (owns[0] && record.id() != StoredObject.ROOTS_ID && !known.contains(record.id())) {
      Enhanced owner = space.identities().instance(record.id());
      if (owner == null) {
        owner = space.instance(record.id(), space.mapping().resolveUsed(record.type()));
      }
      known.add(record.id());
      objects.add(owner);
      notePartOf(owner);
    }
  }

  private void notePartOf(Enhanced object) {
    ObjectState collection =
        object instanceof TreeNode node ? ObjectState.of(node.collection()) : null;
    if (collection != null) {
      parts.add(collection.id());
    }
  }
}
