package dev.holdfast.internal.protocol.wire;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_LARGE;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_MANY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class HeapPoolTest {
  private static final int MIB = 1 << 20;

  private final HeapPool pool = new HeapPool(4 * MIB);
  private final HeapPool.Share other = pool.share();

  @ParameterizedTest
  @EnumSource
  void refusesALongTextBeforeItHasArrivedWhileAnotherHoldsTheRoom(Encoding encoding)
      throws IOException {
    other.growTo(3 * MIB);
    InputStream body = text(encoding, MIB);
    assertRefused(TOO_MANY, "limit of 4 MiB", () -> read(encoding, body));
    assertThat(body.available()).isGreaterThan(MIB / 2);

    other.release();
    assertThat(read(encoding, text(encoding, MIB))).isEqualTo(Value.of("x".repeat(MIB)));
  }

  @Test
  void aFullPoolKeepsNoSmallRequestOut() throws IOException {
    other.growTo(4 * MIB);
    assertThat(read(Encoding.JSON, text(Encoding.JSON, 20_000)))
        .isEqualTo(Value.of("x".repeat(20_000)));
  }

  @Test
  void whatCouldNeverFitIsTooLargeRatherThanWorthARetry() {
    assertRefused(
        TOO_LARGE, "limit of 4 MiB", () -> read(Encoding.JSON, text(Encoding.JSON, 3 * MIB)));
  }

  @Test
  void aRefusedRequestLeavesItsRoomToTheOthersAtOnce() {
    HeapPool.Share refused = pool.share();
    other.growTo(2 * MIB);
    refused.growTo(2 * MIB);
    assertRefused(TOO_MANY, "try again", () -> refused.growTo(3 * MIB));

    other.growTo(4 * MIB);
    refused.release();
    assertRefused(TOO_MANY, "try again", () -> pool.share().growTo(MIB));
  }

  private static InputStream text(Encoding encoding, int length) {
    return new ByteArrayInputStream(
        encoding.toBytes(ComponentCodecs.VALUE, Value.of("x".repeat(length))));
  }

  private Value read(Encoding encoding, InputStream body) throws IOException {
    return encoding.readOptionalRequest(ComponentCodecs.VALUE, body, pool.share());
  }
}
