package dev.holdfast.internal.xodus;

import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.Transaction;
import org.jspecify.annotations.Nullable;

/** Looks packs up, whether they are alone or in a {@link Block}. Not thread-safe. */
final class PackFinder {
  private final Store store;
  private final Transaction transaction;
  private final Pack pack;

  // The first pack of the block that was looked at last, and the value under that pack's key.
  private long firstPack = -1;
  private @Nullable ByteIterable head;
  private boolean isBlock;

  PackFinder(Store store, Transaction transaction) {
    this.store = store;
    this.transaction = transaction;
    this.pack = new Pack(transaction);
  }

  /** Whether the pack is in a block. The answer is cached until another block is asked about. */
  boolean isInBlock(long number) {
    if (Block.firstPack(number) != firstPack) {
      firstPack = Block.firstPack(number);
      head = store.get(transaction, TreeKeys.ofPack(firstPack));
      isBlock = pack.openBlock(head);
    }
    return isBlock;
  }

  /** Returns the pack, which is empty if it is not stored. It is valid until the next call. */
  Pack find(long number) {
    if (isInBlock(number)) {
      pack.loadFromBlock(number);
    } else {
      pack.load(number == firstPack ? head : store.get(transaction, TreeKeys.ofPack(number)));
    }
    return pack;
  }

  /** Returns an empty pack without a look-up. */
  Pack empty() {
    pack.load(null);
    return pack;
  }
}
