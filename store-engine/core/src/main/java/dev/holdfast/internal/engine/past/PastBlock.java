package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.sets.MemberBlock;
import java.util.HexFormat;
import java.util.Objects;

/** The members that a set had among some neighbouring ids, until a commit changed them. */
public record PastBlock(long set, MemberBlock members, long until) implements PastEntry {
  static final String PREFIX = ALL + "m/";

  private static final int DIGITS = 2 * Long.BYTES;

  static String prefixOf(long set) {
    return Entries.key(PREFIX, set) + "/";
  }

  public static String keyOf(long set, long block, long until) {
    return Entries.key(Entries.key(prefixOf(set), block) + "/", until);
  }

  public static PastBlock read(String key, ByteSource in) {
    int blockAt = PREFIX.length() + DIGITS + 1;
    long block = HexFormat.fromHexDigitsToLong(key, blockAt, blockAt + DIGITS);
    return new PastBlock(
        HexFormat.fromHexDigitsToLong(key, PREFIX.length(), blockAt - 1),
        MemberBlock.decode(Objects.checkIndex(block, IdSet.ID_LIMIT / MemberBlock.IDS), in.rest()),
        Entries.number(key));
  }

  /** Reads the members that a commit of the window has changed. */
  public static PastBlock load(Entries entries, long set, long block, long until) {
    String key = keyOf(set, block, until);
    return read(key, entries.require(key));
  }

  @Override
  public long from() {
    return members.seq();
  }

  @Override
  public String key() {
    return keyOf(set, members.block(), until);
  }

  @Override
  public ByteSink encode() {
    return new ByteSink().putRaw(members.encode());
  }

  @Override
  public long[] references() {
    return members.ids();
  }
}
