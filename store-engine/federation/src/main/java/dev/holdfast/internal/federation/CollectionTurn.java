package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.util.List;
import java.util.stream.Stream;

/**
 * What one service did in a round of a {@link FederationCollection}.
 *
 * @param mark names the state of the scions that the service has collected for. While it is given
 *     back unchanged, another pass would find none of the garbage that the caller is after.
 * @param untold the names of the peers that did not take its reference list
 * @param deferred whether a transaction, or a replica that has yet to report, kept objects
 * @param bound whether it waits for the outcome of another search, and so can agree to nothing
 */
record CollectionTurn(
    Result result,
    long reclaimed,
    String mark,
    List<String> untold,
    boolean deferred,
    boolean bound) {
  /** The names are sent over the wire. */
  enum Result {
    COLLECTED,
    UNCHANGED,
    PAUSED,
    CANCELLED
  }

  static CollectionTurn refusal(Result result) {
    return new CollectionTurn(result, 0, "", List.of(), false, false);
  }

  static CollectionTurn readFrom(ByteSource in) {
    String word = in.nextText();
    Result result =
        Stream.of(Result.values())
            .filter(it -> it.name().equals(word))
            .findAny()
            .orElseThrow(() -> ByteSource.malformed("a collection has an unknown result"));
    return new CollectionTurn(
        result, in.nextUnsigned(), in.nextText(), in.nextTexts(), in.nextFlag(), in.nextFlag());
  }

  void writeTo(ByteSink out) {
    out.putText(result.name())
        .putUnsigned(reclaimed)
        .putText(mark)
        .putTexts(untold)
        .putFlag(deferred)
        .putFlag(bound);
  }
}
