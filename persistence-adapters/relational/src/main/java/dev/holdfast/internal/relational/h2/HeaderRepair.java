package dev.holdfast.internal.relational.h2;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import org.h2.mvstore.DataUtils;

/**
 * Makes the header of H2's file name the newest chunk. Not thread-safe.
 *
 * <p>H2 writes the header when a chunk goes to a place where recovery would not look for it. But
 * version 2.5.252 names the chunk <em>before</em> that one, so a crash loses synced commits as soon
 * as space is used again. Older versions are no way out: they can lose chunks as they compact.
 */
final class HeaderRepair {
  private static final String CHECKSUM = "fletcher";
  private static final String VERSION = "version";

  private long chunk;
  private long block;
  private long version = -1;

  /** Notes a new or moved chunk that was written. */
  void noteChunk(long position, byte[] bytes, int offset) {
    Map<String, String> fields = firstLine(bytes, offset);
    long written = DataUtils.readHexLong(fields, VERSION, -1);
    if (written >= version) {
      chunk = DataUtils.readHexLong(fields, "chunk", 0);
      block = position / OrderedFile.BLOCK_BYTES;
      version = written;
    }
  }

  /** Returns the header to write instead of the given header: two blocks with the same line. */
  byte[] repaired(byte[] header) {
    HashMap<String, String> fields = new HashMap<>(firstLine(header, 0));
    if (DataUtils.readHexLong(fields, VERSION, -1) >= version) {
      return header;
    }
    fields.remove(CHECKSUM);
    fields.put("chunk", Long.toHexString(chunk));
    fields.put("block", Long.toHexString(block));
    fields.put(VERSION, Long.toHexString(version));
    StringBuilder line = DataUtils.appendMap(new StringBuilder(), fields);
    byte[] checked = line.toString().getBytes(StandardCharsets.ISO_8859_1);
    DataUtils.appendMap(line, CHECKSUM, DataUtils.getFletcher32(checked, 0, checked.length));
    byte[] bytes = line.append('\n').toString().getBytes(StandardCharsets.ISO_8859_1);
    return ByteBuffer.allocate(header.length)
        .put(bytes)
        .put(OrderedFile.BLOCK_BYTES, bytes)
        .array();
  }

  private static Map<String, String> firstLine(byte[] bytes, int offset) {
    int length = 0;
    while (bytes[offset + length] != '\n') {
      length++;
    }
    return DataUtils.parseMap(
        new String(bytes, offset, length, StandardCharsets.ISO_8859_1).trim());
  }
}
