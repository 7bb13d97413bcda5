package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Draft;

/** One item of an objects frame. */
record BackedUpObject(long id, long version, Draft content) {
  static BackedUpObject readFrom(ByteSource in) {
    return new BackedUpObject(in.nextUnsigned(), in.nextUnsigned(), Draft.readFrom(in));
  }

  ByteSink writeTo(ByteSink out) {
    return content.writeTo(out.putUnsigned(id).putUnsigned(version));
  }
}
