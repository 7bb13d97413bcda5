package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.Matches;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a query in the form of {@link PackedGraphs}: a byte that tells what follows, a
 * frame with the matches and the plan, and the graph. A long search first sends bytes that say
 * nothing, after which a failure can only come as a problem in the body.
 */
public final class PackedResults {
  /** Is sent any number of times while the search goes on. */
  public static final byte SEARCHING = 0;

  private static final byte FOUND = 1;
  private static final byte FAILED = 2;

  private PackedResults() {}

  public static void write(QueryResult result, OutputStream body) throws IOException {
    Matches matches = result.matches();
    ByteSink frame = new ByteSink(64).putUnsigned(matches.ids().size());
    matches.ids().forEach(frame::putUnsigned);
    putOptional(frame, matches.next());
    frame.putSigned(matches.count().orElse(-1));
    putOptional(frame, result.plan().index());
    frame.putUnsigned(result.plan().examined());
    body.write(FOUND);
    PackedGraphs.flush(frame, 0, new DataOutputStream(body));
    PackedGraphs.write(result.graph(), body);
  }

  public static void writeFailure(Problem problem, OutputStream body) throws IOException {
    body.write(FAILED);
    Encoding.JSON.write(Messages.PROBLEM, problem, body);
  }

  /** Reads up to the result, and returns the problem if the body has one in its place. */
  public static Optional<Problem> awaitResult(InputStream body) throws IOException {
    DataInputStream in = new DataInputStream(body);
    byte kind;
    do {
      kind = in.readByte();
    } while (kind == SEARCHING);
    return switch (kind) {
      case FOUND -> Optional.empty();
      case FAILED -> Optional.of(Encoding.JSON.readAnswer(Messages.PROBLEM, body));
      default -> throw ByteSource.malformed("the answer to a query starts with the byte " + kind);
    };
  }

  /** Reads the result that {@link #awaitResult} has reached. */
  public static QueryResult read(PackedGraphs graphs, InputStream body) throws IOException {
    ByteSource frame = PackedGraphs.nextFrame(new DataInputStream(body));
    long[] ids = new long[frame.nextCount()];
    Arrays.setAll(ids, index -> frame.nextUnsigned());
    String next = nextOptional(frame);
    long count = frame.nextSigned();
    QueryResult.Plan plan = new QueryResult.Plan(nextOptional(frame), frame.nextUnsigned());
    return new QueryResult(
        graphs.read(body),
        new Matches(
            LongList.boxed(ids), next, count < 0 ? OptionalLong.empty() : OptionalLong.of(count)),
        plan);
  }

  private static void putOptional(ByteSink frame, @Nullable String text) {
    frame.putUnsigned(text == null ? 0 : 1);
    if (text != null) {
      frame.putText(text);
    }
  }

  private static @Nullable String nextOptional(ByteSource frame) {
    return frame.nextUnsigned() == 0 ? null : frame.nextText();
  }
}
