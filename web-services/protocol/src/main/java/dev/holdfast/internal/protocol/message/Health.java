package dev.holdfast.internal.protocol.message;

/** The answer of a server that is ready for requests. */
public record Health(String status) {
  public static final Health OK = new Health("ok");
}
