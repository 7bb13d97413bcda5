package dev.holdfast.internal.client.commit;

import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.session.CommitSender;
import dev.holdfast.internal.client.sets.SetContent;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.LongStream;

/**
 * The changes that one attempt to commit makes to the members of indexed sets. Removals are sent
 * first and additions last, so that a staged commit frees each unique key before it takes it.
 */
final class Memberships {
  private static final int MOST_IN_ONE_CHANGE = 4_096;

  private record Addition(Value set, IdSet stored, List<Value> encoded) {}

  private final ObjectSpace space;
  private final CommitSender sender;
  private final Encoder encoder;
  private final List<Addition> additions = new ArrayList<>(0);
  private final List<SetContent> newSets = new ArrayList<>(0);

  Memberships(ObjectSpace space, CommitSender sender, Encoder encoder) {
    this.space = space;
    this.sender = sender;
    this.encoder = encoder;
  }

  /** Sends the removals from stored sets, and lets the commit find their new members. */
  void begin() {
    space
        .changed()
        .members()
        .forEach(
            (id, edits) -> {
              Value set = Value.ref(id);
              send(edits.removed(), some -> new MemberChange(set, List.of(), some));
              additions.add(
                  new Addition(set, edits.added(), encode(edits.type(), edits.created().toList())));
            });
  }

  /** Returns the fields of a new set, and lets the commit find its members. */
  Map<String, Value> create(Enhanced set) {
    SetContent content = SetContent.of(set);
    newSets.add(content);
    Map<String, Value> fields = content.fieldsIn(space);
    additions.add(
        new Addition(
            encoder.reference(set), new IdSet(), encode(content.expected(), content.unstored())));
    return fields;
  }

  void sendAdditions() {
    for (Addition each : additions) {
      send(each.stored(), some -> new MemberChange(each.set(), some, List.of()));
      List<Value> all = each.encoded();
      for (int from = 0; from < all.size(); from += MOST_IN_ONE_CHANGE) {
        List<Value> some = all.subList(from, Math.min(from + MOST_IN_ONE_CHANGE, all.size()));
        sender.members(new MemberChange(each.set(), some, List.of()));
      }
    }
  }

  /** Runs once the new objects have their ids. */
  void committed() {
    newSets.forEach(SetContent::stored);
  }

  private List<Value> encode(Class<?> type, List<Enhanced> members) {
    ValueCodec codec = space.mapping().codec(type);
    List<Value> references = new ArrayList<>(members.size());
    members.forEach(member -> references.add(codec.encode(member, encoder)));
    return references;
  }

  private void send(IdSet ids, Function<List<Value>, MemberChange> change) {
    for (IdSet rest = ids.copy(); !rest.isEmpty(); ) {
      sender.members(
          change.apply(LongStream.of(rest.take(MOST_IN_ONE_CHANGE)).mapToObj(Value::ref).toList()));
    }
  }
}
