package dev.holdfast.internal.offline;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.offline.local.SetAsideView;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.lang.ref.SoftReference;
import java.time.Instant;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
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
    Map<Long, MemberEdit> members = new TreeMap<>();
    commit.members().forEach(edit -> members.put(edit.set(), edit));
    for (SetAsideView.Edit edit : commit.edits()) {
      Supplier<Map<String, Value>> theirs = edit.theirs();
      changes.add(
          new SetAsideCommit.Change(
              store.ids().shown(edit.id()),
              edit.type(),
              new LazyFields(withMembers(edit.base(), members.get(edit.id()), MemberEdit::removed)),
              new LazyFields(
                  withMembers(edit.mine(), members.remove(edit.id()), MemberEdit::added)),
              theirs == null ? null : new LazyFields(theirs)));
    }
    for (long id : commit.created().toArray()) {
      StoredObject object = store.find(id);
      if (object != null && !object.type().equals(BlobForm.CHUNK_TYPE)) {
        changes.add(
            new SetAsideCommit.Change(
                store.ids().shown(id),
                object.type(),
                null,
                show(withMembers(object::fields, members.remove(id), MemberEdit::added).get()),
                null));
      }
    }
    members.forEach(
        (set, edit) ->
            changes.add(
                new SetAsideCommit.Change(
                    store.ids().shown(set),
                    IndexDefinition.SET_TYPE,
                    new LazyFields(withMembers(Map::of, edit, MemberEdit::removed)),
                    new LazyFields(withMembers(Map::of, edit, MemberEdit::added)),
                    Map.of())));
    return new SetAsideCommit(
        commit.header().number(),
        Instant.ofEpochMilli(commit.header().madeMillis()),
        commit.reason().kind(),
        commit.reason().detail(),
        commit.reason().conflicts().stream().map(this::show).toList(),
        List.copyOf(changes));
  }

  /** Shows one side of a change of membership as if it were a field of the set. */
  private static Supplier<Map<String, Value>> withMembers(
      Supplier<Map<String, Value>> fields,
      @Nullable MemberEdit edit,
      Function<MemberEdit, IdSet> side) {
    if (edit == null) {
      return fields;
    }
    return () -> {
      Map<String, Value> all = new LinkedHashMap<>(fields.get());
      all.put(
          "members",
          new Value.Array(side.apply(edit).boxed().stream().<Value>map(Value::ref).toList()));
      return all;
    };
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
