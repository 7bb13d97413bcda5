package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.IdSet;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** Numbered values that stay in memory until {@link #spill} moves them to storage. */
final class SpillingMap<T> {
  private static final int ENTRY_BYTES = 96;

  /** How a value is weighed and stored. */
  record Form<T>(
      ToLongFunction<T> weight, Function<T, byte[]> encoder, BiFunction<Long, byte[], T> decoder) {}

  private record Held<T>(T value, long weight) {}

  private final SplitEntries storage;
  private final Form<T> form;
  private final IdSet numbers = new IdSet();
  private final IdSet spilled = new IdSet();
  private final Map<Long, Held<T>> held = new HashMap<>();
  private long heldBytes;

  SpillingMap(SplitEntries storage, Form<T> form) {
    this.storage = storage;
    this.form = form;
  }

  /** Takes in the values that an earlier map has left in storage. */
  void reopen() {
    spilled.addAll(storage.numbers());
    numbers.addAll(spilled);
  }

  /** The set is not a copy. */
  IdSet numbers() {
    return numbers;
  }

  long heldBytes() {
    return heldBytes;
  }

  long weigh(@Nullable T value) {
    return value == null ? 0 : ENTRY_BYTES + form.weight().applyAsLong(value);
  }

  @Nullable T get(long number) {
    Held<T> found = held.get(number);
    if (found != null) {
      return found.value();
    }
    return spilled.contains(number) ? form.decoder().apply(number, storage.read(number)) : null;
  }

  void put(long number, T value) {
    Held<T> next = new Held<>(value, weigh(value));
    Held<T> old = held.put(number, next);
    heldBytes += next.weight() - (old == null ? 0 : old.weight());
    numbers.add(number);
  }

  void spill(LocalBatch batch) {
    new TreeMap<>(held)
        .forEach((number, each) -> storage.put(number, form.encoder().apply(each.value()), batch));
    batch.onPublish(
        () -> {
          held.keySet().forEach(spilled::add);
          held.clear();
          heldBytes = 0;
        });
  }

  /** Removes a value at once, and from storage with the batch. Returns null if there is none. */
  @Nullable T take(long number, LocalBatch batch) {
    T value = get(number);
    numbers.remove(number);
    held.remove(number);
    if (spilled.remove(number)) {
      storage.delete(number, batch);
    }
    return value;
  }
}
