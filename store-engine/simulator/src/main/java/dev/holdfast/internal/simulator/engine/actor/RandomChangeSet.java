package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainUndo;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Builds one random change set that creates, links, cuts, moves and relinks. */
public final class RandomChangeSet {
  private static final List<String> FIELDS = List.of("a", "b", "c");
  private static final List<String> ROOT_NAMES = List.of("x", "y", "z");
  private static final int CROWDED = 30;
  private static final String LIST = "l";

  private final SeededRandom random;
  private final Model model;
  private final SmallIdSet known;
  private final String labelPrefix;
  private final ChangeSet.Builder changes = ChangeSet.builder();
  private final @Nullable RandomSetEdits sets;
  private final boolean hasLists;
  private int labels;

  /**
   * Starts an empty change set.
   *
   * @param known the objects that the client knows or has staged, which the edits favour
   * @param labelPrefix keeps these labels apart from others in the same transaction
   */
  public RandomChangeSet(World world, SmallIdSet known, String labelPrefix) {
    this.random = world.random();
    this.model = world.model();
    this.known = known.minus(SmallIdSet.of(Model.ROOTS));
    this.labelPrefix = labelPrefix;
    this.hasLists = world.hasHistory();
    this.sets =
        world.hasSets() ? new RandomSetEdits(world, changes, this.known, labelPrefix) : null;
  }

  /** Starts an empty change set for a client that knows no object. */
  public RandomChangeSet(World world) {
    this(world, new SmallIdSet(), "n");
  }

  /** Adds a few edits; the result always writes something. */
  RandomChangeSet some() {
    if (sets != null && random.oneIn(2)) {
      if (!sets.hasSet() || random.oneIn(10)) {
        createSet();
      }
      for (int i = random.oneOf(1, 1, 2, 3); i > 0; i--) {
        sets.any();
      }
      count();
      return this;
    }
    for (int i = random.oneOf(1, 1, 1, 2, 3); i > 0; i--) {
      switch (random.below(hasLists ? 15 : 12)) {
        case 12, 13, 14 -> editList();
        case 0, 1, 2 -> growOrCut();
        case 3, 4 -> attach(target());
        case 5, 6 -> attach(unreachable());
        case 7, 8 -> move();
        case 9, 10 -> cut();
        default -> count();
      }
    }
    return this;
  }

  /** Creates an indexed set, and usually links to it. */
  public RandomChangeSet createSet() {
    Value set = Objects.requireNonNull(sets).create();
    if (!random.oneIn(6)) {
      attach(set);
    }
    return this;
  }

  /** Tells which objects the transaction has staged, by label. */
  RandomChangeSet staged(Map<String, Long> ids) {
    if (sets != null) {
      sets.staged(ids);
    }
    return this;
  }

  /** Adds so many members to a set, if there is one, that their keys are prepared. */
  RandomChangeSet manyMembers() {
    if (sets != null && sets.hasSet()) {
      sets.fillBeyondStep();
    }
    return this;
  }

  /** Creates a chain or ring of objects, and usually links to it. */
  public RandomChangeSet grow(int size) {
    int first = labels;
    labels += size;
    boolean ring = random.oneIn(3);
    for (int i = 0; i < size; i++) {
      Map<String, Value> fields = sets == null ? new TreeMap<>() : sets.keys();
      if (i + 1 < size || ring) {
        fields.put("a", Value.newRef(labelPrefix + (first + (i + 1) % size)));
      }
      if (random.oneIn(2)) {
        fields.put("b", target());
      }
      if (hasLists && random.oneIn(4)) {
        fields.put(
            LIST,
            new Value.Array(
                Stream.generate(this::newElement).limit(random.oneOf(1, 6, 9)).toList()));
      }
      changes.create(labelPrefix + (first + i), "Node", fields);
    }
    if (!random.oneIn(5)) {
      attach(Value.newRef(labelPrefix + first));
    }
    return this;
  }

  /** Creates an object with the given label. */
  RandomChangeSet define(String label) {
    if (sets != null && label.endsWith(RandomSetEdits.SET_SUFFIX)) {
      sets.define(label);
    } else {
      changes.create(label, "Node", Map.of("c", target()));
    }
    return this;
  }

  /** Creates an object that refers to a label of a later change set. */
  RandomChangeSet referAhead(String label) {
    String own = labelPrefix + labels++;
    changes.create(own, "Node", new TreeMap<>(Map.of("a", Value.newRef(label), "b", target())));
    attach(Value.newRef(own));
    if (sets != null && sets.hasSet() && random.oneIn(2)) {
      sets.referAhead(label);
    }
    return this;
  }

  /** Creates objects that only use up ids, so that a small graph spans partitions. */
  public RandomChangeSet fill(int count) {
    for (int i = 0; i < count; i++) {
      changes.create(labelPrefix + labels++, "Filler", Map.of());
    }
    return this;
  }

  public ChangeSet build(@Nullable ClientCopies client) {
    if (random.oneIn(2)) {
      changes.provenance(
          new Provenance(
              random.pick(List.of("", "ann", "bob")),
              random.oneIn(2) ? null : "note " + random.below(100),
              random.oneIn(4) ? Instant.ofEpochSecond(random.below(1_000)) : null));
    }
    return changes.replica(client == null ? null : client.id()).build();
  }

  private void growOrCut() {
    if (model.rooted().size() < CROWDED) {
      grow(random.between(1, 3));
    } else {
      cut();
    }
  }

  /** Tries the classic way to lose an object: its only reference moves behind the marker. */
  private void move() {
    attach(cut());
  }

  /** Cuts a random reference and returns it, or returns a random target if there was none. */
  private Value cut() {
    long owner = source();
    Map<String, Value> fields =
        model.existed(owner, model.seq()) ? model.latest(owner).fields() : Map.of();
    List<String> links =
        fields.keySet().stream().filter(name -> fields.get(name) instanceof Value.Ref).toList();
    if (links.isEmpty()) {
      count();
      return target();
    }
    String field = random.pick(links);
    if (owner == Model.ROOTS) {
      changes.root(field, Value.NULL);
    } else {
      changes.update(update(owner).withUnset(field));
    }
    return Objects.requireNonNull(fields.get(field));
  }

  private void attach(Value value) {
    long owner = source();
    if (owner == Model.ROOTS) {
      changes.root(random.pick(ROOT_NAMES), value);
    } else {
      changes.update(update(owner).withSet(random.pick(FIELDS), value));
    }
  }

  /** Increments a counter, which reveals a commit that is applied twice. */
  private void count() {
    long owner = source();
    if (owner == Model.ROOTS) {
      grow(1);
    } else {
      changes.update(update(owner).withIncrement(PlainUndo.COUNTER, BigDecimal.ONE));
    }
    if (random.oneIn(3)) {
      StoredObject read = model.latest(random.pick(model.readable()));
      changes.read(read.id(), read.version());
    }
  }

  /**
   * Edits the same few objects again and again, so that an undo has later changes to merge with.
   */
  void editList() {
    List<Long> owners =
        model.readable().filter(id -> model.latest(id).fields().containsKey(LIST)).toList();
    if (owners.isEmpty()) {
      grow(1);
      return;
    }
    StoredObject owner =
        model.latest(owners.get(random.oneIn(4) ? random.below(owners.size()) : 0));
    List<Value> elements =
        new ArrayList<>(
            ((Value.Array) Objects.requireNonNull(owner.fields().get(LIST))).elements());
    int kind = random.below(5);
    if (kind == 0) {
      changes.update(update(owner.id()).withIncrement(PlainUndo.COUNTER, BigDecimal.TEN));
      return;
    }
    if (kind == 1 || elements.isEmpty()) {
      changes.update(update(owner.id()).withAppend(LIST, newElement()));
      return;
    }
    int place = random.below(elements.size());
    switch (kind) {
      case 2 -> elements.remove(place);
      case 3 -> elements.add(place, newElement());
      default -> elements.set(place, newElement());
    }
    changes.update(
        Update.of(owner.id(), new Condition.Version(owner.version()))
            .withSet(LIST, new Value.Array(elements)));
  }

  /** Elements differ, so the model can tell them by their values. */
  private Value newElement() {
    return Value.of(Integer.toString(random.below(Integer.MAX_VALUE), Character.MAX_RADIX));
  }

  private Update update(long id) {
    boolean conditional = model.existed(id, model.seq()) && random.oneIn(4);
    return Update.of(
        id, conditional ? new Condition.Version(model.latest(id).version()) : Condition.ALWAYS);
  }

  private long source() {
    if (!known.isEmpty() && random.oneIn(4)) {
      return random.pick(known);
    }
    return random.pick(random.oneIn(6) ? model.readable() : model.rooted());
  }

  private Value target() {
    if (!known.isEmpty() && random.oneIn(2)) {
      return referenceToOneOf(known);
    }
    return referenceToOneOf(random.oneIn(40) ? model.gone() : model.readable());
  }

  private Value unreachable() {
    SmallIdSet garbage = model.unrooted();
    return garbage.isEmpty() ? target() : referenceToOneOf(garbage);
  }

  private Value referenceToOneOf(SmallIdSet ids) {
    SmallIdSet choices = ids.minus(SmallIdSet.of(Model.ROOTS));
    return choices.isEmpty() ? Value.NULL : Value.ref(random.pick(choices));
  }
}
