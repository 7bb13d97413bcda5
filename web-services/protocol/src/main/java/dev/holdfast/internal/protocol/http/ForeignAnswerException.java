package dev.holdfast.internal.protocol.http;

import java.io.IOException;

/** An answer is not in a form that Holdfast sends, perhaps because a proxy wrote it. */
final class ForeignAnswerException extends IOException {

  ForeignAnswerException(String message) {
    super(message);
  }
}
