package dev.holdfast.internal.engine.format;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Passes over stored values without building them. It counts their references, and may note the
 * names that they use. Not thread-safe.
 */
final class ValueScan {
  private final ByteSource in;
  private final @Nullable BitSet codes;

  int references;
  int peerReferences;

  /** The number of values inside other values. */
  int nested;

  ValueScan(ByteSource in, @Nullable BitSet codes) {
    this.in = in;
    this.codes = codes;
  }

  void name() {
    long word = in.nextUnsigned();
    if (word == 0) {
      in.skipText();
    } else if (word < 0 || word > NameDictionary.CAPACITY) {
      throw ByteSource.malformed("name " + (word - 1) + " cannot be in a dictionary");
    } else if (codes != null) {
      codes.set((int) word - 1);
    }
  }

  void members(int depth) {
    for (int count = in.nextCount(); count > 0; count--) {
      nested++;
      name();
      value(depth);
    }
  }

  void value(int depth) {
    int tag = in.nextByte();
    switch (tag) {
      case ValueTag.NULL, ValueTag.FALSE, ValueTag.TRUE -> {
        // The tag is all there is.
      }
      case ValueTag.INT -> in.nextUnsigned();
      case ValueTag.TEXT -> in.skipText();
      case ValueTag.REFERENCE -> references++;
      default -> rareValue(tag, depth);
    }
  }

  /** A method of its own, so that the compiler can inline the usual cases. */
  private void rareValue(int tag, int depth) {
    switch (tag) {
      case ValueTag.DECIMAL -> {
        in.nextUnsigned();
        in.skip(in.nextUnsigned());
      }
      case ValueTag.REAL -> in.skip(Long.BYTES);
      case ValueTag.BYTES -> in.skip(in.nextUnsigned());
      case ValueTag.ARRAY -> {
        for (int count = in.nextCount(); count > 0; count--) {
          nested++;
          value(ValueReader.deeper(depth));
        }
      }
      case ValueTag.STRUCT -> members(ValueReader.deeper(depth));
      case ValueTag.TAGGED -> {
        name();
        value(ValueReader.deeper(depth));
      }
      case ValueTag.PEER_REFERENCE -> peerReferences++;
      default -> throw ByteSource.malformed("a value has the unknown tag " + tag);
    }
  }
}
