package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import java.io.IOException;
import java.util.Collection;
import java.util.List;

/** Asks which of some objects have been unlinked since a commit. The answer names their ids. */
public record UnlinkedRequest(Collection<Long> ids, long since) {
  private static final MemberNames REQUEST = MemberNames.of("ids", "since");
  private static final MemberNames ANSWER = MemberNames.of("ids");

  public static UnlinkedRequest read(WireReader in) throws IOException {
    List<Long> ids = null;
    Long since = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(REQUEST)) != null; ) {
      if (name.equals("ids")) {
        ids = in.ids();
      } else {
        since = in.count();
      }
    }
    return new UnlinkedRequest(in.required(ids, "ids"), in.required(since, "since"));
  }

  public static void write(WireWriter out, UnlinkedRequest request) throws IOException {
    out.beginObject();
    out.member("ids").list(request.ids(), WireWriter::id);
    out.member("since").integer(request.since());
    out.endObject();
  }

  public static List<Long> readAnswer(WireReader in) throws IOException {
    List<Long> ids = null;
    in.beginMessage();
    while (in.nextMember(ANSWER) != null) {
      ids = in.ids();
    }
    return in.required(ids, "ids");
  }

  public static void writeAnswer(WireWriter out, List<Long> ids) throws IOException {
    out.beginObject();
    out.member("ids").list(ids, WireWriter::id);
    out.endObject();
  }
}
