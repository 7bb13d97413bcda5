package dev.holdfast.internal.simulator;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** A set of small ids. The model has its own, so that it shares no fault with the engine's. */
final class Ids {
  private final BitSet bits = new BitSet();

  static Ids of(long... ids) {
    Ids set = new Ids();
    for (long id : ids) {
      set.add(id);
    }
    return set;
  }

  static Ids of(Collection<Long> ids) {
    Ids set = new Ids();
    ids.forEach(set::add);
    return set;
  }

  boolean contains(long id) {
    return bits.get(Math.toIntExact(id));
  }

  void add(long id) {
    bits.set(Math.toIntExact(id));
  }

  void addAll(Ids other) {
    bits.or(other.bits);
  }

  Ids plus(Ids other) {
    Ids both = copy();
    both.addAll(other);
    return both;
  }

  Ids minus(Ids other) {
    Ids rest = copy();
    rest.bits.andNot(other.bits);
    return rest;
  }

  Ids intersection(Ids other) {
    Ids common = copy();
    common.bits.and(other.bits);
    return common;
  }

  Ids filter(LongPredicate test) {
    Ids passed = new Ids();
    forEach(
        id -> {
          if (test.test(id)) {
            passed.add(id);
          }
        });
    return passed;
  }

  Ids copy() {
    Ids copy = new Ids();
    copy.addAll(this);
    return copy;
  }

  boolean intersects(Ids other) {
    return bits.intersects(other.bits);
  }

  boolean isEmpty() {
    return bits.isEmpty();
  }

  int size() {
    return bits.cardinality();
  }

  long nth(int index) {
    int id = bits.nextSetBit(0);
    for (int i = 0; i < index; i++) {
      id = bits.nextSetBit(id + 1);
    }
    return id;
  }

  void forEach(LongConsumer visitor) {
    for (int id = bits.nextSetBit(0); id >= 0; id = bits.nextSetBit(id + 1)) {
      visitor.accept(id);
    }
  }

  List<Long> toList() {
    List<Long> ids = new ArrayList<>();
    forEach(ids::add);
    return ids;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Ids ids && bits.equals(ids.bits);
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
