package dev.holdfast.internal.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.PackedResults;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.Matches;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class HeartbeatTest {
  private static final QueryResult RESULT =
      new QueryResult(
          new Graph(3, "e", OptionalLong.empty(), List.of(), List.of()),
          new Matches(List.of(), null, OptionalLong.of(0)),
          new QueryResult.Plan(null, 5));

  private final LongCalls longCalls = new LongCalls();
  private final Connection connection = new Connection();
  private long nanos;

  @AfterEach
  void stop() {
    longCalls.stop();
  }

  @Test
  void quickSearchSendsNothing() {
    Heartbeat caller = heartbeat(Reply.JSON);
    nanos += Heartbeat.QUIET.toNanos() - 1;

    assertThat(caller.getAsBoolean()).isTrue();
    assertThat(caller.hasBegun()).isFalse();
    assertThat(connection.sent.size()).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void answerIsReadableAfterTheFiller(Encoding encoding) throws IOException {
    Heartbeat caller = heartbeat(encoding.mediaType());
    for (int i = 0; i < 300; i++) {
      assertThat(beat(caller)).isTrue();
    }
    assertThat(connection.sent.size()).isGreaterThanOrEqualTo(300);
    new Reply<>(Messages.QUERY_RESULT, RESULT).write(encoding.mediaType(), connection);

    assertThat(encoding.readAnswer(Messages.QUERY_RESULT, received())).isEqualTo(RESULT);
  }

  @Test
  void searchIsNotWantedOnceTheCallerHasLeft() {
    Heartbeat caller = heartbeat(Reply.JSON);
    assertThat(beat(caller)).isTrue();
    connection.isClosed = true;

    assertThat(beat(caller)).isFalse();
    assertThat(caller.getAsBoolean()).isFalse();
  }

  @Test
  void lateFailureReachesTheJavaClientWithItsCode() throws IOException {
    Heartbeat caller = heartbeat(PackedGraphs.MEDIA_TYPE);
    beat(caller);
    Problem problem = Problem.of(StoreException.expired("too old"));
    caller.fail(problem);

    assertThat(PackedResults.awaitResult(received())).contains(problem);
  }

  @Test
  void lateFailureLeavesJsonUnfinished() {
    Heartbeat caller = heartbeat(Reply.JSON);
    beat(caller);
    caller.fail(Problem.of(StoreException.expired("too old")));

    assertThat(connection.sent.toString(UTF_8)).isEqualTo(" \n{\"error\": \"too old\"");
  }

  @Test
  void longSearchesTakeThePlacesOfTransfersAndGiveThemBack() {
    List<Heartbeat> running = new ArrayList<>();
    for (int i = 0; i < LongCalls.TRANSFERS; i++) {
      running.add(heartbeat(Reply.JSON));
      beat(running.get(i));
    }
    Heartbeat late = heartbeat(Reply.JSON);

    assertThatThrownBy(() -> beat(late)).hasMessageContaining("at its limit");
    assertThat(late.hasBegun()).isFalse();
    running.get(0).close();
    assertThat(beat(late)).isTrue();
  }

  private boolean beat(Heartbeat caller) {
    nanos += Heartbeat.QUIET.toNanos();
    return caller.getAsBoolean();
  }

  private InputStream received() {
    return new ByteArrayInputStream(connection.sent.toByteArray());
  }

  private Heartbeat heartbeat(String mediaType) {
    HttpServletResponse response =
        (HttpServletResponse)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {HttpServletResponse.class},
                (proxy, method, arguments) ->
                    method.getName().equals("getOutputStream") ? connection : null);
    return new Heartbeat(response, mediaType, longCalls, () -> nanos);
  }

  private static final class Connection extends ServletOutputStream {
    final ByteArrayOutputStream sent = new ByteArrayOutputStream();
    boolean isClosed;

    @Override
    public void write(int next) throws IOException {
      if (isClosed) {
        throw new IOException("broken pipe");
      }
      sent.write(next);
    }

    @Override
    public boolean isReady() {
      return true;
    }

    @Override
    public void setWriteListener(WriteListener listener) {
      throw new IllegalStateException("it is written by blocking");
    }
  }
}
