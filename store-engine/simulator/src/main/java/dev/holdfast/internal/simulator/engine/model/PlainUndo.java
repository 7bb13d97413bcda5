package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a user means by undoing a commit in some later state, and what is in the way. */
public final class PlainUndo {
  /** The field that clients increment, and now and then set. */
  public static final String COUNTER = "n";

  /** Gives the list that the service made, where more than one result is right. */
  @FunctionalInterface
  public interface Choice {
    Optional<Value> of(long id, String field);
  }

  private final Model model;
  private final long commit;
  private final long state;
  private final Choice choice;
  private final ChangeSet.Builder changes = ChangeSet.builder();
  private final SmallIdSet concerned;
  private final SmallIdSet dueConflicts = new SmallIdSet();
  private final SmallIdSet allowedConflicts = new SmallIdSet();
  private final Set<Situation> situations = EnumSet.noneOf(Situation.class);

  /** The objects in which a change of the commit is back already. */
  private final SmallIdSet back = new SmallIdSet();

  private final SmallIdSet counters = new SmallIdSet();
  private boolean hasWork;
  private boolean hasChoice;

  /** It leaves alone what the commit created, and the {@code gone} objects. */
  public PlainUndo(Model model, long commit, long state, SmallIdSet gone, Choice choice) {
    this.model = model;
    this.commit = commit;
    this.state = state;
    this.choice = choice;
    this.concerned =
        model.writtenBy(commit).minus(gone).filter(id -> model.existed(id, commit - 1));
    concerned.forEach(this::takeBackFields);
    model
        .setsEver()
        .minus(gone)
        .filter(set -> model.existed(set, commit - 1))
        .forEach(this::takeBackMembers);
    if (hasWork || !dueConflicts.isEmpty()) {
      dueConflicts.addAll(back);
      note(!back.isEmpty(), Situation.UNDO_PARTLY_BACK);
    } else if (!allowedConflicts.isEmpty()) {
      allowedConflicts.addAll(back);
    }
  }

  /** The objects in which it takes back an increment. */
  public SmallIdSet counters() {
    return counters;
  }

  public ChangeSet changes() {
    return hasWork || back.isEmpty() ? changes.build() : ChangeSet.EMPTY;
  }

  /** The older objects that the commit wrote. */
  public SmallIdSet concerned() {
    return concerned;
  }

  /** The objects in which the undo would overwrite a later change, or double one. */
  public SmallIdSet dueConflicts() {
    return dueConflicts;
  }

  /** As {@link #dueConflicts}, and those in which the service may be unable to tell. */
  public SmallIdSet allowedConflicts() {
    return allowedConflicts.plus(dueConflicts);
  }

  /** Whether the service may give a list another order than {@link #changes} does. */
  public boolean hasChoice() {
    return hasChoice;
  }

  public Set<Situation> situations() {
    return situations;
  }

  private void takeBackFields(long id) {
    Map<String, Value> before = model.object(id, commit - 1).fields();
    Map<String, Value> after = model.object(id, commit).fields();
    Map<String, Value> now = model.object(id, state).fields();
    Set<String> names = new TreeSet<>(before.keySet());
    names.addAll(after.keySet());
    names.removeIf(name -> Objects.equals(before.get(name), after.get(name)));
    Update update = Update.of(id, Condition.ALWAYS);
    for (String name : names) {
      Value meant = meant(id, name, before.get(name), after.get(name), now.get(name));
      if (!Objects.equals(meant, now.get(name))) {
        // A counter with its old value does not tell whether the commit is undone.
        hasWork |= !isCounter(id, name) || !Objects.equals(before.get(name), now.get(name));
        update = meant == null ? update.withUnset(name) : update.withSet(name, meant);
      }
    }
    if (!update.set().isEmpty() || !update.unset().isEmpty()) {
      changes.update(update);
      note(!now.equals(after), Situation.UNDO_KEPT_LATER_CHANGES);
      note(id == Model.ROOTS, Situation.ROOT_UNDONE);
    }
  }

  /** Null stands for an absent field. */
  private @Nullable Value meant(
      long id, String name, @Nullable Value before, @Nullable Value after, @Nullable Value now) {
    if (isCounter(id, name)) {
      counters.add(id);
      if (isAssignedSince(id)) {
        situations.add(Situation.UNDO_MET_ASSIGNMENT);
        dueConflicts.add(id);
        return now;
      }
    }
    if (Objects.equals(now, after)) {
      return before;
    }
    if (isCounter(id, name) && now != null) {
      situations.add(Situation.INCREMENT_UNDONE_AMONG_OTHERS);
      return Value.of(numberIn(now) - numberIn(after) + numberIn(before));
    }
    if (Objects.equals(now, before)) {
      back.add(id);
      return now;
    }
    if (before instanceof Value.Struct old
        && after instanceof Value.Struct made
        && now instanceof Value.Struct present) {
      // A name of an index always stands for the same definition.
      Map<String, Value> members = new TreeMap<>(present.members());
      made.members().keySet().stream()
          .filter(it -> !old.members().containsKey(it))
          .forEach(members::remove);
      old.members().keySet().stream()
          .filter(it -> !made.members().containsKey(it))
          .forEach(it -> members.put(it, old.members().get(it)));
      if (Stream.concat(old.members().keySet().stream(), made.members().keySet().stream())
          .filter(it -> old.members().containsKey(it) != made.members().containsKey(it))
          .anyMatch(it -> old.members().containsKey(it) == present.members().containsKey(it))) {
        back.add(id);
      }
      return new Value.Struct(members);
    }
    if (name.equals("t") && before != null && after != null && now != null) {
      return meantPair(id, elementsOf(before), elementsOf(after), elementsOf(now));
    }
    if (Stream.of(before, after, now).allMatch(it -> it == null || it instanceof Value.Array)
        && now != null) {
      return meantList(
          id,
          name,
          new ListUndo(elementsOf(before), elementsOf(after), elementsOf(now)),
          before != null && after != null);
    }
    dueConflicts.add(id);
    return now;
  }

  private boolean isCounter(long id, String name) {
    return name.equals(COUNTER) && model.wasIncremented(id, commit);
  }

  /** Whether a later commit has set the counter, and none has set it back. */
  private boolean isAssignedSince(long id) {
    List<Optional<Value>> overwritten = new ArrayList<>();
    for (long seq = model.replacedAt(id, commit); seq <= state; seq = model.replacedAt(id, seq)) {
      if (!model.wasIncremented(id, seq)) {
        overwritten.add(counterAt(id, seq - 1));
        if (counterAt(id, seq).equals(overwritten.get(0))) {
          overwritten.clear();
        }
      }
    }
    return !overwritten.isEmpty();
  }

  private Optional<Value> counterAt(long id, long seq) {
    return Optional.ofNullable(model.object(id, seq).fields().get(COUNTER));
  }

  /** The two numbers of a member's tags are known by their positions, as in an array. */
  private Value meantPair(long id, List<Value> before, List<Value> after, List<Value> now) {
    List<Value> meant = new ArrayList<>(now);
    for (int i = 0; i < meant.size(); i++) {
      if (now.get(i).equals(after.get(i))) {
        meant.set(i, before.get(i));
      } else if (!before.get(i).equals(after.get(i))) {
        allowedConflicts.add(id);
        (now.get(i).equals(before.get(i)) ? back : dueConflicts).add(id);
      }
    }
    return new Value.Array(meant);
  }

  private Value meantList(long id, String name, ListUndo undo, boolean wasAlwaysThere) {
    if (wasAlwaysThere && undo.isClear()) {
      situations.add(Situation.LIST_EDIT_UNDONE_AMONG_OTHERS);
      return new Value.Array(undo.meant());
    }
    allowedConflicts.add(id);
    hasChoice = true;
    if (undo.isPartlyBack()) {
      back.add(id);
    }
    Optional<Value> chosen = choice.of(id, name);
    chosen.ifPresent(
        list ->
            Violation.require(
                undo.allows(elementsOf(list)),
                Violation.Kind.WRONG_ANSWER,
                () -> "nobody meant " + list + " by " + undo));
    return chosen.orElse(new Value.Array(undo.meant()));
  }

  private void takeBackMembers(long set) {
    SmallIdSet before = model.members(set, commit - 1);
    SmallIdSet after = model.members(set, commit);
    SmallIdSet now = model.members(set, state);
    SmallIdSet add = before.minus(after).minus(now);
    SmallIdSet remove = after.minus(before).intersection(now);
    if (before.minus(after).intersects(now) || !after.minus(before).minus(now).isEmpty()) {
      back.add(set);
    }
    if (!add.isEmpty() || !remove.isEmpty()) {
      hasWork = true;
      changes.members(new MemberChange(Value.ref(set), referencesTo(add), referencesTo(remove)));
      situations.add(Situation.MEMBERSHIP_UNDONE);
    }
  }

  private void note(boolean arose, Situation situation) {
    if (arose) {
      situations.add(situation);
    }
  }

  private static List<Value> referencesTo(SmallIdSet ids) {
    return ids.toList().stream().<Value>map(Value::ref).toList();
  }

  private static long numberIn(@Nullable Value value) {
    return value instanceof Value.Int number ? number.value() : 0;
  }

  private static List<Value> elementsOf(@Nullable Value value) {
    return value instanceof Value.Array list ? list.elements() : List.of();
  }
}
