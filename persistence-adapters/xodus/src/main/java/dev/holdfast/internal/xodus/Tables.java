package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.spi.WriteBatch;
import jetbrains.exodus.env.Environment;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.StoreConfig;
import jetbrains.exodus.env.Transaction;

/** The layout: three Patricia trees, named {@code records}, {@code entries} and {@code chunks}. */
record Tables(RecordTable records, EntryTable entries) {
  private static final int MAX_KEY_LENGTH = 200;

  static Tables open(Environment environment) {
    return environment.computeInTransaction(
        transaction -> {
          Chunks chunks = new Chunks(tree(transaction, "chunks"));
          return new Tables(
              new RecordTable(tree(transaction, "records"), chunks),
              new EntryTable(tree(transaction, "entries"), chunks));
        });
  }

  /** Refuses what the contract rules out, since the layout could not give it back. */
  static void checkStorable(WriteBatch batch) {
    if (!batch.records().isEmpty() && batch.records().firstKey() < 0) {
      throw new IllegalArgumentException("negative id " + batch.records().firstKey());
    }
    for (String key : batch.entries().keySet()) {
      if (key.isEmpty()
          || key.length() > MAX_KEY_LENGTH
          || key.chars().anyMatch(letter -> letter < ' ' || letter > '~')) {
        throw new IllegalArgumentException("invalid key " + StoreException.quote(key));
      }
    }
    batch.records().values().forEach(Tables::checkLength);
    batch.entries().values().forEach(Tables::checkLength);
  }

  void write(Transaction transaction, WriteBatch batch) {
    records.write(transaction, batch);
    entries.write(transaction, batch);
  }

  private static void checkLength(byte[] value) {
    if (value.length == 0 || value.length > Cell.MAX_VALUE_BYTES) {
      throw new IllegalArgumentException("a value of " + value.length + " bytes");
    }
  }

  private static Store tree(Transaction transaction, String name) {
    return transaction
        .getEnvironment()
        .openStore(name, StoreConfig.WITHOUT_DUPLICATES_WITH_PREFIXING, transaction);
  }
}
