package dev.holdfast.internal.offline;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SetAsideView;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.lang.ref.SoftReference;
import java.time.Instant;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Shows commits and conflicts to the program, with the ids that the program knows. */
record CommitPresenter(LocalStore store) {
  List<SetAsideCommit> setAside() {
    List<SetAsideCommit> all = new ArrayList<>();
    store.runLocked(() -> store.setAsideCommits().forEach(commit -> all.add(show(commit))));
    return List.copyOf(all);
  }

  SetAsideCommit setAside(long number) {
    return store.locked(() -> show(store.setAsideCommits().view(number)));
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

  private SetAsideCommit show(SetAsideView commit) {
    List<SetAsideCommit.Change> changes = new ArrayList<>();
    for (SetAsideView.Edit edit : commit.edits()) {
      Supplier<Map<String, Value>> theirs = edit.theirs();
      changes.add(
          new SetAsideCommit.Change(
              store.ids().shown(edit.id()),
              edit.type(),
              new LazyFields(edit.base()),
              new LazyFields(edit.mine()),
              theirs == null ? null : new LazyFields(theirs)));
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
        commit.header().number(),
        Instant.ofEpochMilli(commit.header().madeMillis()),
        commit.reason().kind(),
        commit.reason().detail(),
        commit.reason().conflicts().stream().map(this::show).toList(),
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

  /** Fields that are made when they are used, since many commits may show one large object. */
  private final class LazyFields extends AbstractMap<String, Value> {
    private final Supplier<Map<String, Value>> fields;
    private volatile SoftReference<Map<String, Value>> shown = new SoftReference<>(null);

    LazyFields(Supplier<Map<String, Value>> fields) {
      this.fields = fields;
    }

    @Override
    public @Nullable Value get(@Nullable Object name) {
      return shown().get(name);
    }

    @Override
    public Set<Entry<String, Value>> entrySet() {
      return shown().entrySet();
    }

    private Map<String, Value> shown() {
      Map<String, Value> known = shown.get();
      if (known == null) {
        known = Collections.unmodifiableMap(show(fields.get()));
        shown = new SoftReference<>(known);
      }
      return known;
    }
  }
}
