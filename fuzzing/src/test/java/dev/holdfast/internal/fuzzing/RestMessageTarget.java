package dev.holdfast.internal.fuzzing;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.graph.TransactionRequest;
import dev.holdfast.internal.protocol.message.history.HistorySettings;
import dev.holdfast.internal.protocol.message.history.TagRequest;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** A message of the REST API. The first byte chooses the encoding and the kind of message. */
final class RestMessageTarget implements Target {
  private record Kind<T>(MessageCodec<T> codec, Function<Samples, T> sample) {
    byte[] seed(Encoding encoding, long seed) {
      return encoding.toBytes(codec, sample.apply(new Samples(seed, encoding)));
    }

    boolean accepts(Encoding encoding, byte[] body) throws IOException {
      T message;
      try {
        message = read(encoding, body);
      } catch (StoreException e) {
        return Fuzzer.refusal(e, ErrorCode.INVALID, ErrorCode.TOO_LARGE);
      }
      Fuzzer.checkEqual(
          "in its own encoding", read(encoding, encoding.toBytes(codec, message)), message);
      return true;
    }

    private T read(Encoding encoding, byte[] body) throws IOException {
      return encoding.readRequest(codec, new ByteArrayInputStream(body));
    }
  }

  private static final List<Kind<?>> QUERIES =
      List.of(
          new Kind<>(Messages.QUERY_REQUEST, Samples::queryRequest),
          new Kind<>(Messages.QUERY_RESULT, Samples::queryResult),
          new Kind<>(Messages.REPORT_REQUEST, Samples::reportRequest),
          new Kind<>(Messages.MEMBERS_REQUEST, Samples::membersRequest),
          new Kind<>(Messages.MEMBERS, Samples::members),
          new Kind<>(Messages.SET_STATUS, Samples::setStatus));

  private static final List<Kind<?>> HISTORY =
      List.of(
          new Kind<>(
              Messages.TRANSACTION_REQUEST, s -> new TransactionRequest(null, null, s.state())),
          new Kind<>(Messages.UNDO_REQUEST, Samples::provenance),
          new Kind<>(Messages.HISTORY_SETTINGS, s -> new HistorySettings(s.id() % 1_000_000)),
          new Kind<>(Messages.TAG_REQUEST, s -> TagRequest.of(s.stamp())),
          new Kind<>(Messages.LOG, s -> s.list(s::loggedCommit)),
          new Kind<>(Messages.COMMIT_CHANGES, Samples::commitChanges),
          new Kind<>(Messages.VERSIONS, Samples::versions));

  private final List<Kind<?>> kinds;
  private final String firstSeed;

  private RestMessageTarget(List<Kind<?>> kinds, String firstSeed) {
    this.kinds = kinds;
    this.firstSeed = firstSeed;
  }

  static Target ofQueries() {
    return new RestMessageTarget(
        QUERIES, "{\"query\": \"a = ?1\", \"params\": [1.10, {\"$ref\": \"7\"}]}");
  }

  static Target ofHistory() {
    return new RestMessageTarget(HISTORY, "{\"asOf\": \"2030-01-31T12:00+01:00\"}");
  }

  @Override
  public List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
    seeds.add(("\0" + firstSeed).getBytes(StandardCharsets.UTF_8));
    for (int seed = 0; seed < 120; seed++) {
      int choice = seed % (2 * kinds.size());
      seeds.add(
          new ByteSink()
              .putByte(choice)
              .putRaw(kindOf(choice).seed(encodingOf(choice), seed * 7919L))
              .toArray());
    }
    return seeds;
  }

  @Override
  public boolean accepts(byte[] input) throws IOException {
    return input.length > 0
        && kindOf(input[0])
            .accepts(encodingOf(input[0]), Arrays.copyOfRange(input, 1, input.length));
  }

  private Kind<?> kindOf(int choice) {
    return kinds.get(Math.floorMod(choice >> 1, kinds.size()));
  }

  private static Encoding encodingOf(int choice) {
    return Encoding.values()[choice & 1];
  }
}
