package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.WriteBatch;

/** The least model version that a program must have to commit to one store. Thread-safe. */
public final class ModelDemand {
  /** The format that a store with a demand has. The first release would let any program commit. */
  public static final int FORMAT = 2;

  public static final String KEY = "model";

  private final Store store;
  private final Writer writer;
  private volatile int least;

  ModelDemand(Store store, Writer writer) {
    this.store = store;
    this.writer = writer;
    this.least = storedIn(store.entries());
  }

  /** Returns the demand in a store's entries, or 0 if there is none. */
  public static int storedIn(Entries entries) {
    ByteSource in = entries.find(KEY);
    return in == null ? 0 : readFrom(in);
  }

  public static int readFrom(ByteSource in) {
    long version = in.nextUnsigned();
    if (version < 0 || version > Integer.MAX_VALUE) {
      throw ByteSource.malformed("a model version is out of range");
    }
    return (int) version;
  }

  /** Writes a demand into a store that is being restored. */
  public static void seed(int version, WriteBatch batch) {
    batch.putEntry(KEY, Entries.seal(KEY, new ByteSink().putUnsigned(version)));
  }

  public int least() {
    return least;
  }

  /** Returns once the demand is durable. Every commit after it in the writer is checked. */
  public void set(int version) {
    if (version < 0) {
      throw StoreException.invalid(
          "the least model version cannot be " + version + "; 0 admits every program");
    }
    writer.awaitNonCommit(writer.submitAlone(Writer.Job.of(batch -> save(version, batch))));
  }

  void check(int version) {
    int demanded = least;

    if (version < demanded) {
      throw new StoreException(
          ErrorCode.OUTDATED,
          "this program has model version %d, and the service demands at least %d; update the program"
              .formatted(version, demanded));
    }
  }

  private void save(int version, Batch batch) {
    if (version != least) {
      store.raiseFormat(FORMAT, batch);
      batch.putEntry(KEY, new ByteSink().putUnsigned(version));
      batch.onPublish(() -> least = version);
    }
  }
}
