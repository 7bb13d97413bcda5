package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.peer.StubSet;
import java.util.Collection;
import java.util.function.LongConsumer;

/** What a program, or a part of it, can reach in one service and in its peers. Not thread-safe. */
public final class HeldReferences {
  private final IdSet ids = new IdSet();
  private final StubSet stubs = new StubSet();
  private final LongConsumer addId = ids::add;

  /** The set is not a copy. */
  public IdSet ids() {
    return ids;
  }

  /** The set is not a copy. */
  public StubSet stubs() {
    return stubs;
  }

  /** Adds an object and all that this version of it refers to. */
  public void add(PackedObject record, RecordCursor cursor) {
    record.forEachHeld(cursor, addId);
    stubs.addThoseOf(cursor, record.names());
  }

  public void addAll(Collection<PackedObject> records) {
    RecordCursor cursor = new RecordCursor();
    records.forEach(record -> add(record, cursor));
  }

  public void addAll(HeldReferences other) {
    ids.addAll(other.ids);
    stubs.addAll(other.stubs);
  }
}
