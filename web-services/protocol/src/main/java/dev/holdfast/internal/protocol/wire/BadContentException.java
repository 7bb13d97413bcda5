package dev.holdfast.internal.protocol.wire;

import java.io.IOException;

/** A layer below the parser found bad bytes. The reader adds the place and refuses the input. */
public final class BadContentException extends IOException {
  private static final long serialVersionUID = 1;

  public BadContentException(String message) {
    super(message);
  }
}
