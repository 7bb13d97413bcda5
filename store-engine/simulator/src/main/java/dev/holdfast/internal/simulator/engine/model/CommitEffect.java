package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;

/** What a commit makes of the model as of some earlier commit. It leaves the model alone. */
public final class CommitEffect {
  private final Model model;
  private final long base;
  private final Map<String, Long> ids;
  private final Map<Long, StoredObject> objects = new TreeMap<>();
  private final Map<Long, SmallIdSet> members = new TreeMap<>();

  /** {@code ids} maps the labels of the change sets to ids. */
  public CommitEffect(Model model, long base, List<ChangeSet> parts, Map<String, Long> ids) {
    this.model = model;
    this.base = base;
    this.ids = ids;
    parts.forEach(part -> part.create().forEach(this::create));
    for (ChangeSet part : parts) {
      part.update().forEach(update -> edit(update.id(), fields -> apply(update, fields)));
      if (!part.roots().isEmpty()) {
        edit(
            Model.ROOTS,
            fields -> {
              set(fields, part.roots());
              fields.values().removeIf(Value.NULL::equals);
            });
      }
      part.members().forEach(this::apply);
    }
  }

  /** The objects that the commit creates or updates. */
  Map<Long, StoredObject> objects() {
    return objects;
  }

  /** All members of the sets whose members the commit names. */
  Map<Long, SmallIdSet> members() {
    return members;
  }

  StoredObject object(long id) {
    StoredObject written = objects.get(id);
    return written != null ? written : model.object(id, base);
  }

  SmallIdSet membersOf(long set) {
    return members.getOrDefault(set, model.members(set, base));
  }

  /** The sets that exist after the commit, or did once. */
  SmallIdSet sets() {
    SmallIdSet sets = model.setsEver().filter(set -> model.existed(set, base));
    objects.values().stream()
        .filter(object -> object.type().equals(IndexDefinition.SET_TYPE))
        .forEach(set -> sets.add(set.id()));
    return sets;
  }

  private void create(NewObject object) {
    Map<String, Value> fields = new TreeMap<>();
    set(fields, object.fields());
    long id = idOf(Value.newRef(object.label()));
    objects.put(id, new StoredObject(id, object.type(), base + 1, fields));
  }

  private void apply(MemberChange change) {
    SmallIdSet added = SmallIdSet.of(change.add().stream().map(this::idOf).toList());
    SmallIdSet removed = SmallIdSet.of(change.remove().stream().map(this::idOf).toList());
    long set = idOf(change.set());
    members.put(set, membersOf(set).minus(removed).plus(added));
  }

  private void apply(Update update, Map<String, Value> fields) {
    set(fields, update.set());
    update.unset().forEach(fields::remove);
    update
        .append()
        .forEach(
            (name, more) -> {
              List<Value> elements =
                  new ArrayList<>(
                      fields.get(name) instanceof Value.Array old ? old.elements() : List.of());
              elements.addAll(more);
              fields.put(name, new Value.Array(elements));
            });
    for (Map.Entry<String, BigDecimal> increment : update.increment().entrySet()) {
      long before = fields.get(increment.getKey()) instanceof Value.Int old ? old.value() : 0;
      fields.put(increment.getKey(), Value.of(before + increment.getValue().longValueExact()));
    }
  }

  private void set(Map<String, Value> fields, Map<String, Value> values) {
    values.forEach(
        (name, value) ->
            fields.put(name, value instanceof Value.NewRef ? Value.ref(idOf(value)) : value));
  }

  private void edit(long id, Consumer<Map<String, Value>> change) {
    StoredObject before = object(id);
    Map<String, Value> fields = new TreeMap<>(before.fields());
    change.accept(fields);
    objects.put(id, new StoredObject(id, before.type(), base + 1, fields));
  }

  private long idOf(Value reference) {
    return reference instanceof Value.NewRef created
        ? Objects.requireNonNull(ids.get(created.label()))
        : ((Value.Ref) reference).id();
  }
}
