package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.collector.Holder;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * The COT: what open transactions staged, which is never swept, and what they refer to or fetched,
 * which is a root. Objects committed during a collection need no entry, since a collection only
 * considers those that were readable when it began. Guarded by the store's lock.
 */
public class CreatedObjectTable {
  private record Entry(IdSet staged, IdSet held) {}

  private final Map<Holder, Entry> entries = new LinkedHashMap<>();

  /** The sets stay the transaction's own, and grow with it. */
  public void add(Holder transaction, IdSet staged, IdSet held) {
    entries.put(transaction, new Entry(staged, held));
  }

  public void remove(Holder transaction) {
    entries.remove(transaction);
  }

  void forEachHeld(BiConsumer<Holder, IdSet> visitor) {
    entries.forEach((transaction, entry) -> visitor.accept(transaction, entry.held()));
  }

  IdSet staged() {
    IdSet staged = new IdSet();
    entries.values().forEach(entry -> staged.addAll(entry.staged()));
    return staged;
  }

  long size() {
    return entries.values().stream().mapToLong(it -> it.staged().size() + it.held().size()).sum();
  }
}
