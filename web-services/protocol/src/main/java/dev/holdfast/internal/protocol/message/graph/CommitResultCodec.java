package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalLong;

/** Reads and writes the answers to a commit and to a stage, which both have {@code ids}. */
public final class CommitResultCodec implements MessageCodec<CommitResult> {
  private static final MemberNames COMMIT = MemberNames.of("seq", "ids", "stamp");
  private static final MemberNames STAGE = MemberNames.of("ids");

  @Override
  public CommitResult read(WireReader in) throws IOException {
    Long seq = null;
    Map<String, Long> ids = Map.of();
    OptionalLong stamp = OptionalLong.empty();
    in.beginMessage();
    for (String name; (name = in.nextMember(COMMIT)) != null; ) {
      switch (name) {
        case "seq" -> seq = in.count();
        case "ids" -> ids = readIds(in);
        case "stamp" -> stamp = OptionalLong.of(in.count());
        default -> throw new AssertionError(name);
      }
    }
    return new CommitResult(in.required(seq, "seq"), ids, stamp);
  }

  @Override
  public void write(WireWriter out, CommitResult result) throws IOException {
    out.beginObject();
    out.member("seq").integer(result.seq());
    writeIds(out, result.ids());
    if (result.stamp().isPresent()) {
      out.member("stamp").integer(result.stamp().getAsLong());
    }
    out.endObject();
  }

  public static Map<String, Long> readStageAnswer(WireReader in) throws IOException {
    Map<String, Long> ids = null;
    in.beginMessage();
    while (in.nextMember(STAGE) != null) {
      ids = readIds(in);
    }
    return in.required(ids, "ids");
  }

  public static void writeStageAnswer(WireWriter out, Map<String, Long> ids) throws IOException {
    out.beginObject();
    writeIds(out, ids);
    out.endObject();
  }

  private static Map<String, Long> readIds(WireReader in) throws IOException {
    Map<String, Long> ids = new LinkedHashMap<>();
    for (Map.Entry<String, Long> entry : in.map(WireReader::id).entrySet()) {
      if (!entry.getKey().startsWith(WireIds.LABEL_PREFIX)) {
        throw in.invalid(StoreException.quote(entry.getKey()) + " is not a label");
      }
      ids.put(entry.getKey().substring(WireIds.LABEL_PREFIX.length()), entry.getValue());
    }
    return ids;
  }

  private static void writeIds(WireWriter out, Map<String, Long> ids) throws IOException {
    out.member("ids").beginObject();
    for (Map.Entry<String, Long> entry : ids.entrySet()) {
      out.userKey(WireIds.LABEL_PREFIX + entry.getKey()).id(entry.getValue());
    }
    out.endObject();
  }
}
