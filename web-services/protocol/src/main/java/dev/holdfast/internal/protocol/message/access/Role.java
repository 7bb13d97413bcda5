package dev.holdfast.internal.protocol.message.access;

import java.util.Locale;

/** What a token may do. Each role may do all that those before it may. */
public enum Role {
  READER,
  WRITER,
  ADMIN;

  public String wireName() {
    return name().toLowerCase(Locale.ROOT);
  }
}
