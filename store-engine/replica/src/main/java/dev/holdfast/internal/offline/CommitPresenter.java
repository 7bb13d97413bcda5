package dev.holdfast.internal.offline;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.ObjectEdit;
import dev.holdfast.internal.offline.local.SetAsideEntry;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Shows commits and conflicts to the program, with the ids that the program knows. */
record CommitPresenter(LocalStore store) {
  List<SetAsideCommit> setAside() {
    return store.locked(
        () ->
            store.setAsideCommits().numbers().stream()
                .map(store.setAsideCommits()::require)
                .map(this::show)
                .toList());
  }

  /** Wraps the program's resolver in a resolver that takes and returns local ids. */
  Resolver localized(Resolver resolver) {
    return conflict -> {
      Resolver.Resolution resolution = resolver.resolve(show(conflict));
      return resolution.decided()
          ? Resolver.Resolution.of(translate(resolution.value(), this::known))
          : resolution;
    };
  }

  private long known(long shown) {
    long id = store.ids().fromShown(shown);
    if (id <= StoredObject.ROOTS_ID) {
      throw new MissingObjectException(shown);
    }
    return id;
  }

  private SetAsideCommit show(SetAsideEntry entry) {
    LocalCommit commit = entry.commit();
    List<SetAsideCommit.Change> changes = new ArrayList<>();
    for (ObjectEdit edit : commit.edits().values()) {
      Map<String, Value> theirs = entry.theirs().get(edit.id());
      changes.add(
          new SetAsideCommit.Change(
              store.ids().shown(edit.id()),
              edit.type(),
              show(edit.before()),
              show(edit.after()),
              theirs == null ? null : show(theirs)));
    }
    for (long id : commit.created().toArray()) {
      StoredObject object = store.find(id);
      if (object != null && !object.type().equals(BlobForm.CHUNK_TYPE)) {
        changes.add(
            new SetAsideCommit.Change(
                store.ids().shown(id), object.type(), null, show(object.fields()), null));
      }
    }
    return new SetAsideCommit(
        commit.number(),
        Instant.ofEpochMilli(commit.madeMillis()),
        entry.reason(),
        entry.detail(),
        entry.conflicts().stream().map(this::show).toList(),
        List.copyOf(changes));
  }

  private MergeConflict show(MergeConflict conflict) {
    LongUnaryOperator shown = store.ids()::shown;
    return new MergeConflict(
        shown.applyAsLong(conflict.id()),
        conflict.type(),
        conflict.place(),
        translate(conflict.base(), shown),
        translate(conflict.mine(), shown),
        translate(conflict.theirs(), shown));
  }

  private Map<String, Value> show(Map<String, Value> fields) {
    return FieldDeltas.mapReferences(fields, FieldDeltas.translating(store.ids()::shown));
  }

  private static @Nullable Value translate(@Nullable Value value, LongUnaryOperator ids) {
    return value == null ? null : FieldDeltas.mapReferences(value, FieldDeltas.translating(ids));
  }
}
