package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;

/** Which past versions are erased, and which may be, because an erasure is under way or failed. */
public final class PlainErasures {
  /** It concerns the versions of one object that were replaced up to some commit. */
  private record Erasure(long id, long surelyUpTo, long maybeUpTo) {}

  private final Model model;
  private final List<Erasure> all = new ArrayList<>();
  private boolean isRunning;

  PlainErasures(Model model) {
    this.model = model;
  }

  /** Returns the fields that are left of an erased version. */
  public static Map<String, Value> restOf(Map<String, Value> fields) {
    return Map.of(
        History.ERASED,
        new Value.Array(
            SmallIdSet.referencesIn(fields).toList().stream().<Value>map(Value::ref).toList()));
  }

  /** Sorts the references of an erased version, whose order means nothing. */
  public static Map<String, Value> sorted(Map<String, Value> fields) {
    if (!(fields.get(History.ERASED) instanceof Value.Array rest)) {
      return fields;
    }
    List<Value> references = new ArrayList<>(rest.elements());
    references.sort(Comparator.comparingLong(it -> ((Value.Ref) it).id()));
    Map<String, Value> sorted = new TreeMap<>(fields);
    sorted.put(History.ERASED, new Value.Array(references));
    return sorted;
  }

  public boolean isRunning() {
    return isRunning;
  }

  public void begin(long id) {
    all.add(new Erasure(id, 0, Long.MAX_VALUE - 1));
    isRunning = true;
  }

  /** {@code surelyUpTo} is 0 if the erasure has failed. */
  public void end(long surelyUpTo) {
    all.add(new Erasure(all.remove(all.size() - 1).id(), surelyUpTo, model.seq()));
    isRunning = false;
  }

  /** Returns a mark, taken before a reader opens. It may still see what is erased after that. */
  public int mark() {
    return all.size() - (isRunning ? 1 : 0);
  }

  /** Returns the objects whose versions in this state no reader since the mark may see. */
  public SmallIdSet surelyErased(long seq, int mark) {
    return among(all.subList(0, mark), seq, Erasure::surelyUpTo);
  }

  public SmallIdSet maybeErased(long seq) {
    return among(all, seq, Erasure::maybeUpTo);
  }

  /** Passes if the check does for one of the ways in which a reader may see the state. */
  public void check(long seq, int mark, Consumer<Model> check) {
    SmallIdSet surely = surelyErased(seq, mark);
    List<Long> unsure = maybeErased(seq).minus(surely).toList();
    for (int choice = (1 << unsure.size()) - 1; choice > 0; choice--) {
      SmallIdSet erased = surely.copy();
      BitSet.valueOf(new long[] {choice}).stream().forEach(bit -> erased.add(unsure.get(bit)));
      if (passes(check, model.withErased(erased))) {
        return;
      }
    }
    check.accept(model.withErased(surely));
  }

  /** Checks the fields that an object had in a state. */
  public void checkFields(long id, long seq, int mark, Map<String, Value> fields) {
    check(
        seq,
        mark,
        seen ->
            Violation.requireEqual(
                Violation.Kind.WRONG_ANSWER,
                "object " + id + " at seq " + seq,
                sorted(fields),
                seen.object(id, seq).fields()));
  }

  private static boolean passes(Consumer<Model> check, Model seen) {
    try {
      check.accept(seen);
      return true;
    } catch (Violation other) {
      return false;
    }
  }

  private SmallIdSet among(List<Erasure> erasures, long seq, ToLongFunction<Erasure> upTo) {
    return SmallIdSet.of(
        erasures.stream()
            .filter(
                it ->
                    model.existed(it.id(), seq)
                        && model.replacedAt(it.id(), seq) <= upTo.applyAsLong(it))
            .map(Erasure::id)
            .toList());
  }
}
