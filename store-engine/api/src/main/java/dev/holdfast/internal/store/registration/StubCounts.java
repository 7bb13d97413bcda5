package dev.holdfast.internal.store.registration;

/**
 * The references into peers that a service keeps for one registered client.
 *
 * @param unnamed those of them that the client's last list of stubs lacked. They were sent since,
 *     perhaps in an answer that the client never got.
 */
public record StubCounts(long held, long unnamed) {
  public static final StubCounts NONE = new StubCounts(0, 0);
}
