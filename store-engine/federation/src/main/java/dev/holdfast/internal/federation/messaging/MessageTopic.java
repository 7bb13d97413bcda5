package dev.holdfast.internal.federation.messaging;

import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.stream.Stream;

/**
 * What a message is about. Each may be lost, repeated or overtaken. Its code travels, and never
 * changes.
 */
public enum MessageTopic {
  HELLO(1, 10),
  GRANT(2, 30),
  LIST(3, 30),
  /** Another message, for a service that is no direct peer. */
  ROUTE(4, 900),
  GATHER(5, 900),
  CYCLE_DETECTION(6, 900),
  ROOTED_STATUS(7, 900),
  EXPLAIN(8, 900),
  PREPARE(9, 900),
  DECIDE(10, 30),
  /** A relay's report, with what its children refer to in peers. */
  HOLDINGS(11, 30),
  ADOPT(12, 120),
  /** From a relay, whose records have the owner's names for peers. */
  PEER_NAMES(13, 30),
  TERMS(14, 30);

  private final int code;
  private final int patienceSeconds;

  MessageTopic(int code, int patienceSeconds) {
    this.code = code;
    this.patienceSeconds = patienceSeconds;
  }

  static MessageTopic of(int code) {
    return Stream.of(values())
        .filter(topic -> topic.code == code)
        .findAny()
        .orElseThrow(
            () ->
                StoreException.invalid(
                    "this Holdfast does not know the message " + code + "; upgrade it"));
  }

  int code() {
    return code;
  }

  public Duration patience() {
    return Duration.ofSeconds(patienceSeconds);
  }
}
