package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import java.io.IOException;
import java.util.List;

/** The codecs of a series of commits and of its answer. */
public final class SeriesCodecs {
  private static final MemberNames SERIES = MemberNames.of("commits");
  private static final MemberNames COMMIT = MemberNames.of("key", "changes");
  private static final MemberNames ANSWER = MemberNames.of("results");
  private static final ChangeSetCodec CHANGES = new ChangeSetCodec();
  private static final CommitResultCodec RESULT = new CommitResultCodec();

  private SeriesCodecs() {}

  public static List<KeyedCommit> readSeries(WireReader in) throws IOException {
    List<KeyedCommit> commits = null;
    in.beginMessage();
    while (in.nextMember(SERIES) != null) {
      commits = in.list(SeriesCodecs::readCommit);
    }
    return in.required(commits, "commits");
  }

  public static void writeSeries(WireWriter out, List<KeyedCommit> commits) throws IOException {
    out.beginObject();
    out.member("commits").list(commits, SeriesCodecs::writeCommit);
    out.endObject();
  }

  public static List<CommitResult> readResults(WireReader in) throws IOException {
    List<CommitResult> results = null;
    in.beginMessage();
    while (in.nextMember(ANSWER) != null) {
      results = in.list(RESULT::read);
    }
    return in.required(results, "results");
  }

  public static void writeResults(WireWriter out, List<CommitResult> results) throws IOException {
    out.beginObject();
    out.member("results").list(results, RESULT::write);
    out.endObject();
  }

  private static KeyedCommit readCommit(WireReader in) throws IOException {
    String key = null;
    ChangeSet changes = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(COMMIT)) != null; ) {
      if (name.equals("key")) {
        key = in.name(in.text());
      } else {
        changes = CHANGES.read(in);
      }
    }
    return new KeyedCommit(in.required(key, "key"), in.required(changes, "changes"));
  }

  private static void writeCommit(WireWriter out, KeyedCommit commit) throws IOException {
    out.beginObject();
    out.member("key").text(commit.key());
    CHANGES.write(out.member("changes"), commit.changes());
    out.endObject();
  }
}
