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

  // What is under the first key of the block that was last looked at.
  private long firstPack = -1;
  private @Nullable ByteIterable head;
  private boolean isBlock;

  PackFinder(Store store, Transaction transaction) {
    this.store = store;
    this.transaction = transaction;
    this.pack = new Pack(transaction);
  }

  /** It answers for the state in which it first met that block's keys. */
  boolean isInBlock(long number) {
    if (Block.firstPack(number) != firstPack) {
      firstPack = Block.firstPack(number);
      head = store.get(transaction, TreeKeys.ofPack(firstPack));
      isBlock = pack.openBlock(head);
    }
    return isBlock;
  }

  /** An empty one if it is not stored. Valid until the next call. */
  Pack find(long number) {
    if (isInBlock(number)) {
      pack.loadFromBlock(number);
    } else {
      pack.load(number == firstPack ? head : store.get(transaction, TreeKeys.ofPack(number)));
    }
    return pack;
  }

  /** For a pack that is known not to be stored. */
  Pack empty() {
    pack.load(null);
    return pack;
  }
}
