package dev.holdfast.internal.protocol.message.history;

import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The codecs of the answers that list commits, the changes of one, and an object's versions. */
public final class HistoryCodecs {
  private static final MemberNames LOG = MemberNames.of("commits");
  private static final MemberNames COMMIT = commitWith();
  private static final MemberNames CHANGES = commitWith("changes", "members", "next");
  private static final MemberNames VERSION = commitWith("fields");
  private static final MemberNames CHANGE = MemberNames.of("id", "type", "before", "after");
  private static final MemberNames MEMBERSHIP = MemberNames.of("set", "add", "remove");
  private static final MemberNames VERSIONS = MemberNames.of("type", "versions", "next");

  /** Always has six decimals, so that the texts sort as the times do. */
  private static final DateTimeFormatter TIME =
      new DateTimeFormatterBuilder().appendInstant(6).toFormatter(Locale.ROOT);

  /** The members of a commit that have been read so far. */
  private static final class CommitParts {
    private @Nullable Long seq;
    private @Nullable Instant time;
    private Provenance provenance = Provenance.NONE;

    void read(WireReader in, String name) throws IOException {
      switch (name) {
        case "seq" -> seq = in.count();
        case "time" -> time = ComponentCodecs.INSTANT.read(in);
        case "author" -> provenance = provenance.withAuthor(in.text());
        case "madeAt" -> provenance = provenance.withMadeAt(ComponentCodecs.INSTANT.read(in));
        default -> provenance = provenance.withNote(in.text());
      }
    }

    LoggedCommit toCommit(WireReader in) {
      return new LoggedCommit(in.required(seq, "seq"), in.required(time, "time"), provenance);
    }
  }

  private HistoryCodecs() {}

  private static MemberNames commitWith(String... more) {
    return MemberNames.of(
        Stream.concat(Stream.of("seq", "time", "author", "note", "madeAt"), Stream.of(more))
            .toArray(String[]::new));
  }

  public static List<LoggedCommit> readLog(WireReader in) throws IOException {
    List<LoggedCommit> commits = null;
    in.beginMessage();
    while (in.nextMember(LOG) != null) {
      commits = in.list(HistoryCodecs::readCommit);
    }
    return in.required(commits, "commits");
  }

  private static LoggedCommit readCommit(WireReader in) throws IOException {
    CommitParts commit = new CommitParts();
    in.beginMessage();
    for (String name; (name = in.nextMember(COMMIT)) != null; ) {
      commit.read(in, name);
    }
    return commit.toCommit(in);
  }

  public static void writeLog(WireWriter out, List<LoggedCommit> commits) throws IOException {
    out.beginObject();
    out.member("commits").beginArray();
    for (LoggedCommit commit : commits) {
      beginCommit(out, commit.seq(), commit);
      out.endObject();
    }
    out.endArray();
    out.endObject();
  }

  /** What is not known of a commit is written as null, so that every entry has the same members. */
  private static void beginCommit(WireWriter out, long seq, @Nullable LoggedCommit commit)
      throws IOException {
    out.beginObject();
    out.member("seq").integer(seq);
    textOrNull(out.member("time"), commit == null ? null : TIME.format(commit.time()));
    textOrNull(out.member("author"), commit == null ? null : commit.provenance().author());
    Provenance provenance = commit == null ? Provenance.NONE : commit.provenance();
    textOrNull(out.member("note"), provenance.note());
    out.optionalText("madeAt", Objects.toString(provenance.madeAt(), null));
  }

  private static void textOrNull(WireWriter out, @Nullable String text) throws IOException {
    WireValueWriter.write(out, text == null ? Value.NULL : Value.of(text));
  }

  public static CommitChanges readChanges(WireReader in) throws IOException {
    CommitParts commit = new CommitParts();
    List<CommitChanges.Change> changes = null;
    List<CommitChanges.Membership> members = List.of();
    String next = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(CHANGES)) != null; ) {
      switch (name) {
        case "changes" -> changes = in.list(HistoryCodecs::readChange);
        case "members" -> members = in.list(HistoryCodecs::readMembership);
        case "next" -> next = in.text();
        default -> commit.read(in, name);
      }
    }
    return new CommitChanges(commit.toCommit(in), in.required(changes, "changes"), members, next);
  }

  private static CommitChanges.Change readChange(WireReader in) throws IOException {
    Long id = null;
    String type = null;
    Map<String, Value> before = null;
    Map<String, Value> after = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(CHANGE)) != null; ) {
      switch (name) {
        case "id" -> id = in.id();
        case "type" -> type = in.text();
        case "before" -> before = WireValueReader.MESSAGE.fields(in);
        default -> after = WireValueReader.MESSAGE.fields(in);
      }
    }
    return new CommitChanges.Change(
        in.required(id, "id"), in.required(type, "type"), before, in.required(after, "after"));
  }

  private static CommitChanges.Membership readMembership(WireReader in) throws IOException {
    Long set = null;
    List<Long> added = List.of();
    List<Long> removed = List.of();
    in.beginMessage();
    for (String name; (name = in.nextMember(MEMBERSHIP)) != null; ) {
      switch (name) {
        case "set" -> set = in.id();
        case "add" -> added = in.ids();
        default -> removed = in.ids();
      }
    }
    return new CommitChanges.Membership(in.required(set, "set"), added, removed);
  }

  public static void writeChanges(WireWriter out, CommitChanges page) throws IOException {
    beginCommit(out, page.commit().seq(), page.commit());
    out.member("changes").list(page.changes(), HistoryCodecs::writeChange);
    out.member("members").list(page.members(), HistoryCodecs::writeMembership);
    out.optionalText("next", page.next());
    out.endObject();
  }

  private static void writeChange(WireWriter out, CommitChanges.Change change) throws IOException {
    out.beginObject();
    out.member("id").id(change.id());
    out.member("type").text(change.type());
    if (change.before() == null) {
      WireValueWriter.write(out.member("before"), Value.NULL);
    } else {
      WireValueWriter.fields(out.member("before"), change.before());
    }
    WireValueWriter.fields(out.member("after"), change.after());
    out.endObject();
  }

  private static void writeMembership(WireWriter out, CommitChanges.Membership membership)
      throws IOException {
    out.beginObject();
    out.member("set").id(membership.set());
    out.member("add").list(membership.added(), WireWriter::id);
    out.member("remove").list(membership.removed(), WireWriter::id);
    out.endObject();
  }

  public static Versions readVersions(WireReader in) throws IOException {
    String type = null;
    List<Versions.Version> versions = null;
    OptionalLong next = OptionalLong.empty();
    in.beginMessage();
    for (String name; (name = in.nextMember(VERSIONS)) != null; ) {
      switch (name) {
        case "type" -> type = in.text();
        case "versions" -> versions = in.list(HistoryCodecs::readVersion);
        default -> next = OptionalLong.of(in.count());
      }
    }
    return new Versions(in.required(type, "type"), in.required(versions, "versions"), next);
  }

  private static Versions.Version readVersion(WireReader in) throws IOException {
    CommitParts commit = new CommitParts();
    Map<String, Value> fields = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(VERSION)) != null; ) {
      if (name.equals("fields")) {
        fields = WireValueReader.MESSAGE.fields(in);
      } else {
        commit.read(in, name);
      }
    }
    return new Versions.Version(
        in.required(commit.seq, "seq"),
        commit.time == null ? null : commit.toCommit(in),
        in.required(fields, "fields"));
  }

  public static void writeVersions(WireWriter out, Versions page) throws IOException {
    out.beginObject();
    out.member("type").text(page.type());
    out.member("versions").beginArray();
    for (Versions.Version version : page.versions()) {
      beginCommit(out, version.seq(), version.commit());
      WireValueWriter.fields(out.member("fields"), version.fields());
      out.endObject();
    }
    out.endArray();
    if (page.next().isPresent()) {
      out.member("next").integer(page.next().getAsLong());
    }
    out.endObject();
  }
}
