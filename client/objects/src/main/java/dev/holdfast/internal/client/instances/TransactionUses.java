package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.tracking.CollectionUse;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.FieldRecording;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.runtime.Enhanced;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a write on a replica has used, and how it has edited lists. A program may forbid merging at
 * any point, so each write notes its use. Other stores have no such object. Guarded by the
 * workspace's lock, except for the look-ups of collections.
 */
public final class TransactionUses {
  /** Further objects count whole, so that a long walk needs bounded memory. */
  private static final int MOST_OBJECTS = 50_000;

  private final ObjectSpace space;
  private Map<Long, ObjectUse> objects = new ConcurrentHashMap<>();
  private Map<Long, TreeUse> trees = new ConcurrentHashMap<>();
  private final IdSet nodes = new IdSet();

  /** The objects that count whole and are never listed in {@link #objects}. */
  private final IdSet unlisted = new IdSet();

  private final Set<String> roots = new LinkedHashSet<>();
  private boolean usesRootNames;
  private boolean isCommitted;

  TransactionUses(ObjectSpace space) {
    this.space = space;
  }

  public void useRoot(String name) {
    if (space.isWriting()) {
      roots.add(name);
    }
  }

  public void useRootNames() {
    usesRootNames |= space.isWriting();
  }

  /** Uses all of a field whose change may have come through a part that the program has kept. */
  public void useWhole(ObjectState state, FieldMapping field) {
    CollectionUse parts = partsOf(state, field);
    if (parts != null) {
      parts.useWhole();
    }
  }

  /** Notes that the commit stores a tracked collection this often, which uses all of any copy. */
  public void useStored(Object collection, int times) {
    FieldRecording recording = FieldRecording.of(collection);
    // A changed object is encoded to compare it, which uses nothing.
    if (recording != null
        && recording.observer() instanceof FieldWatch watch
        && times > (watch.isOwnerChanged() ? 1 : 0)) {
      recording.useAll(Objects.requireNonNull(TrackingProxy.of(collection)));
    }
  }

  /** Notes a field that the commit changes, and returns the edits of its lists. */
  public List<ListEdits> noteChanged(ObjectState state, FieldMapping field) {
    ObjectUse use = objects.get(state.id);
    if (use != null) {
      use.useChanged(field);
    }
    return FieldWatch.editsOf(state, field);
  }

  /** Returns the edits of the persistent lists. */
  public List<ListEdits> treeEdits() {
    return new TreeMap<>(trees)
        .entrySet().stream()
            .map(tree -> new ListEdits(tree.getKey(), List.of(), tree.getValue().edits().steps()))
            .filter(edits -> !edits.steps().isEmpty())
            .toList();
  }

  /** Returns all that the transaction has used. The list is never empty. */
  public List<ValueUse> describe() {
    Set<ValueUse> uses = new LinkedHashSet<>();
    // Trees come first, since encoding a key may use objects.
    new TreeMap<>(trees).forEach((id, tree) -> uses.addAll(tree.describe(id)));
    for (Enhanced object : space.changed().objects()) {
      ObjectState state = ObjectState.require(object);
      ObjectUse use = objects.get(state.id);
      if (use != null) {
        use.useReplaced(state, object);
      }
    }
    new TreeMap<>(objects).forEach((id, use) -> use.describe(id, uses));
    unlisted.forEach(id -> uses.add(ValueUse.of(id, null, ValueUse.Kind.OBJECT)));
    space
        .reads()
        .forEachRead(
            read -> {
              if (read.id() != StoredObject.ROOTS_ID
                  && !objects.containsKey(read.id())
                  && !nodes.contains(read.id())) {
                uses.add(ValueUse.of(read.id(), null, ValueUse.Kind.OBJECT));
              }
            });
    Stream.concat(roots.stream(), space.changed().roots().keySet().stream())
        .forEach(name -> uses.add(ValueUse.of(StoredObject.ROOTS_ID, name, ValueUse.Kind.CONTENT)));
    if (usesRootNames) {
      uses.add(ValueUse.of(StoredObject.ROOTS_ID, null, ValueUse.Kind.NAMES));
    }
    return uses.isEmpty() ? List.of(ValueUse.NOTHING) : List.copyOf(uses);
  }

  /** Notes that the values which are bound until the transaction ends were just stored. */
  public void committed() {
    isCommitted = true;
  }

  /** Forgets the transaction, but for the use of the objects whose changes a refresh keeps. */
  void reset() {
    Map<Long, ObjectUse> kept = new ConcurrentHashMap<>();
    IdSet changed = new IdSet();
    for (Enhanced object : space.changed().objects()) {
      long id = ObjectState.require(object).id;
      changed.add(id);
      ObjectUse use = objects.get(id);
      if (use != null) {
        kept.put(id, use);
      }
    }
    objects = kept;
    unlisted.removeAll(unlisted.minus(changed));
    nodes.removeAll(nodes.minus(changed));
    if (nodes.isEmpty()) {
      trees = new ConcurrentHashMap<>();
    }
    trees.values().forEach(TreeUse::carryOver);
    roots.clear();
    usesRootNames = false;
    isCommitted = false;
  }

  /** Starts to record the calls on the collections in a field. */
  void watch(ObjectState state, FieldMapping field, FieldBinding binding) {
    // A tree notes its own use, but not that of the collections inside its values.
    boolean isOfTree =
        state.get() instanceof TreeNode
            && (!field.isDeferring() || binding.collections().size() == 1);
    if (!isOfTree && !PeerIds.isInPeer(state.id)) {
      FieldRecording recording =
          binding.record(new FieldWatch(this, state, field, binding), isCommitted);
      if (space.swapped().hasReturned(state)) {
        recording.loseBase();
      }
    }
  }

  /** Notes that the program is about to use the loaded fields in a mask. */
  void useFields(ObjectState state, Enhanced object, long mask) {
    ObjectUse use = useOf(state, object);
    if (use != null) {
      use.useFields(state, object, mask);
    }
  }

  /** Returns the traps that must stay set, so that the first use of each field is seen. */
  long unusedBits(ObjectState state, Enhanced object) {
    ObjectUse use = useOf(state, object);
    return use == null ? 0 : use.unusedBits();
  }

  /**
   * Whether an object must be filled anew, since reading a loaded array's element springs no trap.
   */
  boolean needsRefill(ObjectState state, Enhanced object) {
    List<FieldMapping> fields = state.mapping.fields();
    for (int i = 0; space.isWriting() && i < fields.size(); i++) {
      if (fields.get(i).declaration().getType().isArray() && fields.get(i).get(object) != null) {
        return useOf(state, object) != null;
      }
    }
    return false;
  }

  /** Returns the use of a field's collection, or for a node that of its persistent collection. */
  @Nullable CollectionUse partsOf(ObjectState state, FieldMapping field) {
    if (state.get() instanceof TreeNode node) {
      TreeUse tree = treeOf(state, node);
      return tree == null ? null : tree.parts();
    }
    ObjectUse use = objects.get(state.id);
    return use == null ? null : use.partsOf(field);
  }

  @Nullable TreeUse treeOf(ObjectState state, TreeNode node) {
    return isNoted(state)
        ? trees.computeIfAbsent(
            ObjectState.require(node.collection()).id, unused -> new TreeUse(space))
        : null;
  }

  private @Nullable ObjectUse useOf(ObjectState state, Enhanced object) {
    if (!isNoted(state)) {
      return null;
    }
    if (object instanceof TreeNode) {
      nodes.add(state.id);
      return null;
    }
    ObjectUse use = objects.get(state.id);
    if (use == null && objects.size() < MOST_OBJECTS && !unlisted.contains(state.id)) {
      use = new ObjectUse(state.mapping);
      objects.put(state.id, use);
    } else if (use == null) {
      unlisted.add(state.id);
    }
    return use;
  }

  private boolean isNoted(ObjectState state) {
    return space.isWriting() && state.id >= 0 && !PeerIds.isInPeer(state.id);
  }
}
