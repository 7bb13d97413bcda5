package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import org.jspecify.annotations.Nullable;

/** The number of a set's members, and the last commit that changed them. */
public record SetSize(long members, long seq) {

  static SetSize decode(byte @Nullable [] value) {
    if (value == null) {
      return new SetSize(0, 0);
    }
    ByteSource in = new ByteSource(value);
    return new SetSize(in.nextUnsigned(), in.nextUnsigned());
  }

  byte[] encode() {
    return new ByteSink().putUnsigned(members).putUnsigned(seq).toArray();
  }
}
