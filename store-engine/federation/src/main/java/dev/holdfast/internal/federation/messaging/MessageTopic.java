package dev.holdfast.internal.federation.messaging;

import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.stream.Stream;

/**
 * The kinds of message. Any message may be lost, repeated or overtaken. The codes are sent over the
 * wire, and must never change.
 */
public enum MessageTopic {
  HELLO(1, 10),
  GRANT(2, 30),
  LIST(3, 30),
  /** Wraps a message for a service that is not a direct peer. */
  ROUTE(4, 900),
  GATHER(5, 900),
  CYCLE_DETECTION(6, 900),
  ROOTED_STATUS(7, 900),
  EXPLAIN(8, 900),
  PREPARE(9, 900),
  DECIDE(10, 30),
  /** A relay's report of holdings, with its children's references into peers. */
  HOLDINGS(11, 30),
  ADOPT(12, 120),
  /** A relay asks for the owner's names for peers, which the relay's records contain. */
  PEER_NAMES(13, 30),
  TERMS(14, 30),
  /** Asks whether a service deals with the sender, and which services it knows. */
  SURVEY(15, 10),
  COLLECT(16, 900),
  /** A relay ends a registration that it no longer needs, whichever token opened it. */
  RELEASE(17, 30);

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
