package dev.holdfast.internal.protocol.message.access;

import java.util.Locale;

/** The rights of a token. Each role includes the rights of the roles before it. */
public enum Role {
  READER,
  WRITER,
  ADMIN;

  public String wireName() {
    return name().toLowerCase(Locale.ROOT);
  }
}
