package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.keys.KeyChanges;
import dev.holdfast.internal.engine.keys.KeyRun;
import dev.holdfast.internal.engine.keys.KeyTable;
import dev.holdfast.internal.engine.keys.RunMerge;
import dev.holdfast.internal.store.spi.WriteBatch;

/** The changes that one batch makes to sets. Only the writer's lane uses it. */
public final class SetBatch {

  private final SetStore store;
  private final KeyChanges changes = new KeyChanges();

  /** The stored runs below {@link #changes}. */
  private KeyTable runs;

  private SetTable table;
  private boolean isChanged;
  private long deadKeys;

  public SetBatch(SetStore store) {
    this.store = store;
    this.table = store.published();
    this.runs = table.keys();
  }

  /** The sets as the batch leaves them so far. */
  public SetTable table() {
    return table;
  }

  public boolean isChanged() {
    return isChanged;
  }

  public long heapBytes() {
    return changes.heapBytes();
  }

  /** Takes over an edit of the present {@link #table}. */
  public void apply(SetEdit edit) {
    for (KeyRun run : edit.attached()) {
      runs = runs.under(run);
    }
    changes.absorb(edit.changes());
    table = edit.table().with(runs.under(changes));
    deadKeys += edit.deadKeys();
    store.watches().forEach(watch -> watch.note(edit.uniqueKeys()));
    isChanged = true;
  }

  public void apply(RunMerge finished) {
    runs = finished.applyTo(runs);
    table = table.with(runs.under(changes));
    isChanged = true;
  }

  /** Adds the changes to the batch's writes, and returns the action that publishes them. */
  public Runnable saveTo(WriteBatch writes) {
    KeyTable saved = store.keys().save(runs, changes, writes);
    return () -> {
      store.publish(new SetTable(store, saved, table.ids(), table.building(), true));
      store.keys().noteDead(deadKeys);
    };
  }
}
