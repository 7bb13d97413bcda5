package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import java.util.Arrays;
import java.util.BitSet;

/**
 * The members of one set among {@value #IDS} neighbouring ids.
 *
 * @param seq the last commit that changed them. An empty block stays, so that the feed tells of it.
 */
public record MemberBlock(long block, long seq, BitSet bits) {

  public static final int IDS = 1_024;

  /** Fewer members are listed, with two bytes each. */
  private static final int BITMAP_BYTES = IDS / Byte.SIZE;

  static MemberBlock empty(long block) {
    return new MemberBlock(block, 0, new BitSet());
  }

  public static MemberBlock decode(long block, byte[] value) {
    ByteSource in = new ByteSource(value);
    long seq = in.nextUnsigned();
    byte[] rest = in.rest();
    if (rest.length == BITMAP_BYTES) {
      return new MemberBlock(block, seq, BitSet.valueOf(rest));
    }
    BitSet bits = new BitSet(IDS);
    for (ByteSource listed = new ByteSource(rest); !listed.atEnd(); ) {
      bits.set((int) listed.nextFixed(Short.BYTES));
    }
    return new MemberBlock(block, seq, bits);
  }

  /** Returns the members of a set of ids that lie in a block. */
  static BitSet bitsOf(IdSet ids, long block) {
    BitSet bits = new BitSet(IDS);
    long first = block * IDS;
    for (long id = ids.next(first); id >= 0 && id < first + IDS; id = ids.next(id + 1)) {
      bits.set((int) (id - first));
    }
    return bits;
  }

  public long firstId() {
    return block * IDS;
  }

  public long endId() {
    return firstId() + IDS;
  }

  /** The members, ascending. */
  public long[] ids() {
    return bits.stream().mapToLong(bit -> firstId() + bit).toArray();
  }

  public byte[] encode() {
    ByteSink out = new ByteSink().putUnsigned(seq);
    if (bits.cardinality() * Short.BYTES >= BITMAP_BYTES) {
      out.putRaw(Arrays.copyOf(bits.toByteArray(), BITMAP_BYTES));
    } else {
      bits.stream().forEach(bit -> out.putFixed(bit, Short.BYTES));
    }
    return out.toArray();
  }
}
