package dev.holdfast.internal.simulator;

/** Unwinds every call that was under way when the service died. */
public final class PowerCut extends RuntimeException {

  public PowerCut() {
    super("the power is cut", null, false, false);
  }
}
