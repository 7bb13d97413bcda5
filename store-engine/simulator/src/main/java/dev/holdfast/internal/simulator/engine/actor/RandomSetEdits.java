package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainIndex;
import dev.holdfast.internal.simulator.engine.model.PlainQuery;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Adds random changes of sets, of their members and of keys to one change set. */
final class RandomSetEdits {
  /** Ends the label of every set. */
  static final String SET_SUFFIX = "set";

  private static final int CROWDED = 45;

  private final World world;
  private final SeededRandom random;
  private final Model model;
  private final ChangeSet.Builder changes;
  private final String labelPrefix;
  private final SmallIdSet known;
  private final List<Value> ownSets = new ArrayList<>();
  private final SmallIdSet usedKeys = new SmallIdSet();
  private int labels;

  /** {@code known} has the objects that the client knows or has staged. */
  RandomSetEdits(World world, ChangeSet.Builder changes, SmallIdSet known, String labelPrefix) {
    this.world = world;
    this.random = world.random();
    this.model = world.model();
    this.changes = changes;
    this.known = known;
    this.labelPrefix = labelPrefix + "m";
  }

  /** Lets the edits name the sets among a transaction's staged objects, by label or by id. */
  void staged(Map<String, Long> ids) {
    ids.forEach(
        (label, id) -> {
          if (label.endsWith(SET_SUFFIX)) {
            ownSets.add(random.oneIn(2) ? Value.newRef(label) : Value.ref(id));
          }
        });
  }

  /** Whether there is a set that the edits below can change. */
  boolean hasSet() {
    return !ownSets.isEmpty() || !model.sets().isEmpty();
  }

  /** Adds one edit, which may turn out to change nothing. */
  void any() {
    Value set = anySet();
    switch (random.below(16)) {
      case 0, 1 -> fill(set, model.rooted().size() < CROWDED ? random.between(1, 3) : 0);
      case 2, 3, 4 -> changes.members(MemberChange.adding(set, Value.ref(anyObject())));
      case 5, 6, 7 -> changes.members(MemberChange.removing(set, Value.ref(anyMember(set))));
      case 8, 9 -> {
        Value moved = Value.ref(anyMember(set));
        changes
            .members(MemberChange.removing(set, moved))
            .members(MemberChange.adding(anySet(), moved));
      }
      case 10, 11, 12 -> {
        Update update = Update.of(anyMember(set), Condition.ALWAYS);
        for (Map.Entry<String, Value> field : keys().entrySet()) {
          update = update.withSet(field.getKey(), field.getValue());
        }
        changes.update(
            random.oneIn(6) ? Update.of(update.id(), Condition.ALWAYS).withUnset("k") : update);
      }
      case 13 -> swap(anyMember(set), anyMember(set));
      default -> redefine(set);
    }
  }

  /** Creates a set with a few members. */
  Value create() {
    Value set = define(labelPrefix + labels++ + SET_SUFFIX);
    fill(set, random.below(5));
    return set;
  }

  Value define(String label) {
    changes.create(label, IndexDefinition.SET_TYPE, Map.of(IndexDefinition.FIELD, indexes()));
    ownSets.add(Value.newRef(label));
    return Value.newRef(label);
  }

  /** Names the label of a later change set, as a set or as a member. */
  void referAhead(String label) {
    world.count(Situation.MEMBER_BY_FORWARD_LABEL);
    if (label.endsWith(SET_SUFFIX)) {
      fill(Value.newRef(label), 2);
    } else {
      changes.members(MemberChange.adding(anySet(), Value.newRef(label)));
    }
  }

  /** Gives a set more new members than a step has objects, unless that would swamp the run. */
  void fillBeyondStep() {
    int count = world.service().store().settings().stepObjects() + 1;
    if (count + model.rooted().size() < CROWDED + 15) {
      Value set = anySet();
      fill(set, count);
      if (random.oneIn(8)) {
        redefine(set);
      }
    }
  }

  /** Returns fields that indexes may have. */
  Map<String, Value> keys() {
    Map<String, Value> fields = new TreeMap<>();
    if (!random.oneIn(5)) {
      fields.put("k", random.oneIn(8) ? Value.NULL : anyKey());
    }
    if (!random.oneIn(3)) {
      fields.put("g", Value.of(random.below(PlainQuery.GROUPS)));
    }
    if (random.oneIn(4)) {
      fields.put(
          "t", new Value.Array(List.of(Value.of(random.below(10)), Value.of(random.below(30)))));
    }
    if (random.oneIn(3)) {
      fields.put(
          "w",
          Value.of(
              "w" + random.below(PlainQuery.GROUPS) + ", W" + random.below(PlainQuery.GROUPS)));
    }
    return fields;
  }

  private void fill(Value set, int count) {
    List<Value> members = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      String label = labelPrefix + labels++;
      changes.create(label, "Node", keys());
      members.add(Value.newRef(label));
    }
    changes.members(new MemberChange(set, members, List.of()));
  }

  private void swap(long one, long other) {
    changes.update(Update.of(one, Condition.ALWAYS).withSet("k", keyOf(other)));
    changes.update(Update.of(other, Condition.ALWAYS).withSet("k", keyOf(one)));
  }

  private void redefine(Value set) {
    if (set instanceof Value.Ref ref) {
      changes.update(
          Update.of(ref.id(), Condition.ALWAYS).withSet(IndexDefinition.FIELD, indexes()));
    }
  }

  private Value indexes() {
    Map<String, IndexDefinition> byName = new LinkedHashMap<>();
    for (PlainIndex index : PlainIndex.values()) {
      if (index == PlainIndex.UNIQUE_KEY ? !random.oneIn(3) : random.oneIn(4)) {
        byName.put(index.anyName(random), index.definition());
      }
    }
    return IndexDefinition.toValue(byName);
  }

  /** Mostly takes the lowest free key, so that commits which race each other want the same. */
  private Value anyKey() {
    if (random.oneIn(12)) {
      return Value.of(random.below(10));
    }
    if (usedKeys.isEmpty()) {
      model
          .readable()
          .forEach(
              id -> {
                if (keyOf(id) instanceof Value.Int key) {
                  usedKeys.add(key.value());
                }
              });
    }
    long key = known.minus(model.readable()).size();
    while (usedKeys.contains(key)) {
      key++;
    }
    usedKeys.add(key);
    return Value.of(key);
  }

  private Value keyOf(long id) {
    return model.existed(id, model.seq())
        ? model.latest(id).fields().getOrDefault("k", Value.NULL)
        : Value.NULL;
  }

  private Value anySet() {
    SmallIdSet rooted = model.sets().intersection(model.rooted());
    if (model.sets().isEmpty() || (!ownSets.isEmpty() && random.oneIn(2))) {
      return random.pick(ownSets);
    }
    return Value.ref(random.pick(rooted.isEmpty() || random.oneIn(5) ? model.sets() : rooted));
  }

  private long anyMember(Value set) {
    SmallIdSet members =
        set instanceof Value.Ref ref ? model.members(ref.id(), model.seq()) : new SmallIdSet();
    return members.isEmpty() || random.oneIn(8) ? anyObject() : random.pick(members);
  }

  /** Object 1 is the last resort; if it has been collected, the commit is refused. */
  private long anyObject() {
    SmallIdSet choices =
        switch (random.below(4)) {
          case 0 -> known;
          case 1 -> model.unrooted();
          default -> model.readable();
        };
    choices = (choices.isEmpty() ? model.readable() : choices).minus(SmallIdSet.of(Model.ROOTS));
    return choices.isEmpty() ? 1 : random.pick(choices);
  }
}
