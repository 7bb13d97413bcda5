package dev.holdfast.internal.protocol.http;

import java.io.IOException;

/** An answer claims success, but is not what Holdfast sends. */
final class ForeignAnswerException extends IOException {
  private static final long serialVersionUID = 1;

  ForeignAnswerException(String message) {
    super(message);
  }
}
