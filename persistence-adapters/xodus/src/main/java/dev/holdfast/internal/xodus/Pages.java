package dev.holdfast.internal.xodus;

import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.FixedLengthByteIterable;
import jetbrains.exodus.env.EnvironmentImpl;
import jetbrains.exodus.env.Transaction;
import jetbrains.exodus.log.ByteIterableWithAddress;
import jetbrains.exodus.log.Log;

/** Copies values out of the log's pages. Xodus reads one that spans two pages byte by byte. */
final class Pages {
  private Pages() {}

  /** As {@link ByteIterable#getBytesUnsafe}. */
  static byte[] bytesOf(Transaction transaction, ByteIterable value) {
    if (!(value instanceof FixedLengthByteIterable part
        && part.getSource() instanceof ByteIterableWithAddress source)) {
      return value.getBytesUnsafe();
    }
    Log log = ((EnvironmentImpl) transaction.getEnvironment()).getLog();
    long start = source.getDataAddress() + part.getOffset();
    // A damaged length must not allocate more than a value can have.
    if (part.getLength() > Database.FILE_BYTES || start + part.getLength() > log.getHighAddress()) {
      throw Cell.damaged();
    }
    byte[] bytes = new byte[part.getLength()];
    for (int done = 0, step; done < bytes.length; done += step) {
      int offset = (int) ((start + done) % log.getCachePageSize());
      step = Math.min(bytes.length - done, log.getCachePageSize() - offset);
      System.arraycopy(log.getCachedPage(start + done - offset), offset, bytes, done, step);
    }
    return bytes;
  }
}
