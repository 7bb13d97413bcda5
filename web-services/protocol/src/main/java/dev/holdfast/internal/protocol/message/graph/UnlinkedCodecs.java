package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The codecs of an {@link UnlinkedQuery} and of its answer. */
public final class UnlinkedCodecs {
  private static final MemberNames REQUEST = MemberNames.of("ids", "since", "without");
  private static final MemberNames LINKS = MemberNames.of("from", "to");
  private static final MemberNames ANSWER = MemberNames.of("ids");

  private UnlinkedCodecs() {}

  public static UnlinkedQuery read(WireReader in) throws IOException {
    List<Long> ids = null;
    Long since = null;
    Map<Long, List<Long>> without = new LinkedHashMap<>();
    in.beginMessage();
    for (String name; (name = in.nextMember(REQUEST)) != null; ) {
      switch (name) {
        case "ids" -> ids = in.ids();
        case "since" -> since = in.count();
        case "without" ->
            in.list(UnlinkedCodecs::readLinks)
                .forEach(
                    links ->
                        without
                            .computeIfAbsent(links.getKey(), it -> new ArrayList<>())
                            .addAll(links.getValue()));
        default -> throw new AssertionError(name);
      }
    }
    return new UnlinkedQuery(in.required(ids, "ids"), in.required(since, "since"), without);
  }

  private static Map.Entry<Long, List<Long>> readLinks(WireReader in) throws IOException {
    Long from = null;
    List<Long> to = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(LINKS)) != null; ) {
      if (name.equals("from")) {
        from = in.id();
      } else {
        to = in.ids();
      }
    }
    return Map.entry(in.required(from, "from"), in.required(to, "to"));
  }

  private static void writeLinks(WireWriter out, Map.Entry<Long, List<Long>> links)
      throws IOException {
    out.beginObject();
    out.member("from").id(links.getKey());
    out.member("to").list(links.getValue(), WireWriter::id);
    out.endObject();
  }

  public static void write(WireWriter out, UnlinkedQuery request) throws IOException {
    out.beginObject();
    out.member("ids").list(request.ids(), WireWriter::id);
    out.member("since").integer(request.since());
    if (!request.without().isEmpty()) {
      out.member("without").list(request.without().entrySet(), UnlinkedCodecs::writeLinks);
    }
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
