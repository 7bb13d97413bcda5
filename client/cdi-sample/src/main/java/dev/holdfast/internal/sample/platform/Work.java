package dev.holdfast.internal.sample.platform;

/** The body of a transaction or a unit. */
public interface Work {
  void run() throws Exception;
}
