package dev.holdfast.internal.protocol.wire;

import java.io.IOException;

/** A stream below the parser found bad bytes. {@link WireReader} adds their position. */
public final class BadContentException extends IOException {

  public BadContentException(String message) {
    super(message);
  }
}
