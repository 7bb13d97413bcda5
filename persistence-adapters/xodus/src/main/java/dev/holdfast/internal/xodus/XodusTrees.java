package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.WriteBatch;
import jetbrains.exodus.env.Environment;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.StoreConfig;
import jetbrains.exodus.env.Transaction;

/** The layout: three Patricia trees, named {@code records}, {@code entries} and {@code chunks}. */
record XodusTrees(RecordTable records, EntryTable entries) {
  static XodusTrees open(Environment environment) {
    return environment.computeInTransaction(
        transaction -> {
          Chunks chunks = new Chunks(tree(transaction, "chunks"));
          return new XodusTrees(
              new RecordTable(tree(transaction, "records"), chunks),
              new EntryTable(tree(transaction, "entries"), chunks));
        });
  }

  void write(Transaction transaction, WriteBatch batch, Runnable beforeBlock) {
    records.write(transaction, batch.records(), beforeBlock);
    entries.write(transaction, batch);
  }

  private static Store tree(Transaction transaction, String name) {
    return transaction
        .getEnvironment()
        .openStore(name, StoreConfig.WITHOUT_DUPLICATES_WITH_PREFIXING, transaction);
  }
}
