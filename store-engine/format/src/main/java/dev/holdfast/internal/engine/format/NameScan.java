package dev.holdfast.internal.engine.format;

import java.util.BitSet;

/** Passes over stored values without building them, and notes the names that they use. */
record NameScan(ByteSource in, BitSet codes) {
  void name() {
    long word = in.nextUnsigned();
    if (word == 0) {
      in.skipText();
    } else if (word < 0 || word > Names.CAPACITY) {
      throw ByteSource.malformed("name " + (word - 1) + " cannot be in a dictionary");
    } else {
      codes.set((int) word - 1);
    }
  }

  void members(int depth) {
    for (int count = in.nextCount(); count > 0; count--) {
      name();
      value(depth);
    }
  }

  private void value(int depth) {
    switch (in.nextByte()) {
      case ValueTag.INT -> in.nextUnsigned();
      case ValueTag.DECIMAL -> {
        in.nextUnsigned();
        in.skip(in.nextUnsigned());
      }
      case ValueTag.REAL -> in.skip(Long.BYTES);
      case ValueTag.TEXT -> in.skipText();
      case ValueTag.BYTES -> in.skip(in.nextUnsigned());
      case ValueTag.ARRAY -> {
        for (int count = in.nextCount(); count > 0; count--) {
          value(ValueReader.deeper(depth));
        }
      }
      case ValueTag.STRUCT -> members(ValueReader.deeper(depth));
      case ValueTag.TAGGED -> {
        name();
        value(ValueReader.deeper(depth));
      }
      default -> {
        // The tag is all there is.
      }
    }
  }
}
