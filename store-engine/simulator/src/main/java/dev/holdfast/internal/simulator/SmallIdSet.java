package dev.holdfast.internal.simulator;

import dev.holdfast.store.Value;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** A set of small ids. The model avoids the engine's sets, so that the two share no bug. */
public final class SmallIdSet {
  private final BitSet bits = new BitSet();

  public static SmallIdSet of(long... ids) {
    SmallIdSet set = new SmallIdSet();
    for (long id : ids) {
      set.add(id);
    }
    return set;
  }

  public static SmallIdSet of(Collection<Long> ids) {
    SmallIdSet set = new SmallIdSet();
    ids.forEach(set::add);
    return set;
  }

  /** Returns the ids that the fields refer to. Only an erased version has any in a list. */
  public static SmallIdSet referencesIn(Map<String, Value> fields) {
    SmallIdSet set = new SmallIdSet();
    for (Value value : fields.values()) {
      if (value instanceof Value.Ref ref) {
        set.add(ref.id());
      } else if (value instanceof Value.Array list) {
        for (Value element : list.elements()) {
          if (element instanceof Value.Ref ref) {
            set.add(ref.id());
          }
        }
      }
    }
    return set;
  }

  public boolean contains(long id) {
    return bits.get(Math.toIntExact(id));
  }

  public void add(long id) {
    bits.set(Math.toIntExact(id));
  }

  public void addAll(SmallIdSet other) {
    bits.or(other.bits);
  }

  public SmallIdSet plus(SmallIdSet other) {
    SmallIdSet both = copy();
    both.addAll(other);
    return both;
  }

  public SmallIdSet minus(SmallIdSet other) {
    SmallIdSet rest = copy();
    rest.bits.andNot(other.bits);
    return rest;
  }

  public SmallIdSet intersection(SmallIdSet other) {
    SmallIdSet common = copy();
    common.bits.and(other.bits);
    return common;
  }

  public SmallIdSet filter(LongPredicate test) {
    SmallIdSet passed = new SmallIdSet();
    forEach(
        id -> {
          if (test.test(id)) {
            passed.add(id);
          }
        });
    return passed;
  }

  public SmallIdSet copy() {
    SmallIdSet copy = new SmallIdSet();
    copy.addAll(this);
    return copy;
  }

  public boolean intersects(SmallIdSet other) {
    return bits.intersects(other.bits);
  }

  public boolean isEmpty() {
    return bits.isEmpty();
  }

  public int size() {
    return bits.cardinality();
  }

  public void forEach(LongConsumer visitor) {
    for (int id = bits.nextSetBit(0); id >= 0; id = bits.nextSetBit(id + 1)) {
      visitor.accept(id);
    }
  }

  public List<Long> toList() {
    return bits.stream().asLongStream().boxed().toList();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SmallIdSet ids && bits.equals(ids.bits);
  }

  @Override
  public int hashCode() {
    return bits.hashCode();
  }

  @Override
  public String toString() {
    return bits.toString();
  }
}
