package dev.holdfast.internal.xodus;

import java.lang.reflect.Field;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.ByteIterableBase;
import jetbrains.exodus.FixedLengthByteIterable;
import jetbrains.exodus.env.EnvironmentImpl;
import jetbrains.exodus.env.Transaction;
import jetbrains.exodus.log.ByteIterableWithAddress;
import jetbrains.exodus.log.Log;

/**
 * Finds values in the log's pages without copying them. Xodus would copy each value, and byte by
 * byte if it spans two pages. The bytes in a page never change. Not thread-safe.
 */
final class LogPages {
  // The fields in which Xodus keeps the place of a value that lies within one page.
  private static final Field PAGE = XodusRuntime.field(ByteIterableBase.class.getName(), "bytes");
  private static final Field PAGE_OFFSET =
      XodusRuntime.field("jetbrains.exodus.log.ArrayByteIterableWithAddress$SubIterable", "offset");

  private final Log log;
  private int offset;

  LogPages(Transaction transaction) {
    this.log = ((EnvironmentImpl) transaction.getEnvironment()).getLog();
  }

  /** Returns an array with the value at {@link #offset}: its page, or a copy if it spans pages. */
  byte[] arrayWith(ByteIterable value) {
    return arrayWith(value, 0, value.getLength());
  }

  /** As {@link #arrayWith(ByteIterable)}, for a part of the value. */
  byte[] arrayWith(ByteIterable value, int skipped, int length) {
    if (length < 0 || skipped + length > value.getLength()) {
      throw TreeValue.damaged();
    }
    if (value.getClass() == PAGE_OFFSET.getDeclaringClass()) {
      return pageOf(value, skipped);
    }
    offset = skipped;
    if (!(value instanceof FixedLengthByteIterable part
        && part.getSource() instanceof ByteIterableWithAddress source)) {
      return value.getBytesUnsafe();
    }
    long start = source.getDataAddress() + part.getOffset() + skipped;
    // A damaged length must not allocate more than a value can have.
    if (length > XodusDatabase.FILE_BYTES || start + length > log.getHighAddress()) {
      throw TreeValue.damaged();
    }
    if (inPage(start) + length <= XodusRuntime.PAGE_BYTES) {
      offset = inPage(start);
      return log.getCachedPage(start - offset);
    }
    offset = 0;
    byte[] bytes = new byte[length];
    for (int done = 0, step; done < length; done += step) {
      int from = inPage(start + done);
      step = Math.min(length - done, XodusRuntime.PAGE_BYTES - from);
      System.arraycopy(log.getCachedPage(start + done - from), from, bytes, done, step);
    }
    return bytes;
  }

  /** The offset of the last value in the array that {@code arrayWith} returned. */
  int offset() {
    return offset;
  }

  private byte[] pageOf(ByteIterable value, int skipped) {
    try {
      offset = PAGE_OFFSET.getInt(value) + skipped;
      return (byte[]) PAGE.get(value);
    } catch (IllegalAccessException e) {
      throw XodusRuntime.unsupported(e);
    }
  }

  private static int inPage(long address) {
    return (int) (address % XodusRuntime.PAGE_BYTES);
  }
}
