package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.message.PackedResults;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells a search whether its caller is still there. A servlet learns that only by writing, so a
 * search that takes long begins its answer, and sends a filler each second. From then on it counts
 * as a transfer, and a failure ends the answer as that of a {@link Download} does. A quick search
 * sends nothing. For the request's thread alone.
 */
public final class Heartbeat implements BooleanSupplier, AutoCloseable {
  static final Duration QUIET = Duration.ofSeconds(2);
  static final Duration PERIOD = Duration.ofSeconds(1);

  private static final System.Logger LOG = System.getLogger(Heartbeat.class.getName());

  /** The tag that marks data as CBOR, and means nothing else. */
  private static final byte[] SELF_DESCRIBED_CBOR = {(byte) 0xd9, (byte) 0xd9, (byte) 0xf7};

  private final HttpServletResponse response;
  private final String mediaType;
  private final LongCalls longCalls;
  private final LongSupplier nanoTime;
  private long dueNanos;
  private Runnable check = () -> {};
  private @Nullable Abortable answer;
  private boolean isTransfer;
  private boolean isGone;

  public Heartbeat(HttpServletResponse response, String mediaType, LongCalls longCalls) {
    this(response, mediaType, longCalls, System::nanoTime);
  }

  Heartbeat(
      HttpServletResponse response, String mediaType, LongCalls longCalls, LongSupplier nanoTime) {
    this.response = response;
    this.mediaType = mediaType;
    this.longCalls = longCalls;
    this.nanoTime = nanoTime;
    dueNanos = nanoTime.getAsLong() + QUIET.toNanos();
  }

  /** Runs a check at each beat, which throws to end the search. */
  public Heartbeat checking(Runnable allowed) {
    check = allowed;
    return this;
  }

  @Override
  public boolean getAsBoolean() {
    if (!isGone && nanoTime.getAsLong() - dueNanos >= 0) {
      check.run();
      beat();
      dueNanos = nanoTime.getAsLong() + PERIOD.toNanos();
    }
    return !isGone;
  }

  /** Whether the status has been sent, so that only {@link #fail} can tell of a failure. */
  public boolean hasBegun() {
    return answer != null;
  }

  /** Ends an answer that has begun. The Java client reads the problem, and others see a cut. */
  public void fail(Problem problem) {
    try {
      if (isPacked()) {
        PackedResults.writeFailure(problem, response.getOutputStream());
        return;
      }
      if (!isGone && mediaType.equals(Reply.JSON)) {
        Download.explain(problem.detail(), response.getOutputStream());
      }
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "a client left before it heard the cause", e);
    }
    Objects.requireNonNull(answer).abort();
  }

  @Override
  public void close() {
    if (isTransfer) {
      isTransfer = false;
      longCalls.endTransfer();
    }
  }

  private void beat() {
    if (answer == null) {
      longCalls.beginTransfer();
      isTransfer = true;
      SafeHeaders.addTo(response);
      response.setContentType(mediaType);
      answer = new Abortable(response);
    }
    try {
      OutputStream out = response.getOutputStream();
      out.write(filler());
      out.flush();
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "a client left during its search", e);
      isGone = true;
    }
  }

  private byte[] filler() {
    if (isPacked()) {
      return new byte[] {PackedResults.SEARCHING};
    }
    return mediaType.equals(Reply.JSON) ? new byte[] {' '} : SELF_DESCRIBED_CBOR.clone();
  }

  private boolean isPacked() {
    return mediaType.equals(PackedGraphs.MEDIA_TYPE);
  }
}
