package dev.holdfast.internal.protocol.message.graph;

import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import java.io.IOException;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Reads and writes the body of a fetch. */
public final class FetchRequestCodec implements MessageCodec<FetchRequest> {
  private static final MemberNames MEMBERS =
      MemberNames.of(
          "ids",
          "depth",
          "limit",
          "limitBytes",
          "follow",
          "replica",
          "transaction",
          "epoch",
          "omit");

  @Override
  public FetchRequest read(WireReader in) throws IOException {
    List<Long> ids = null;
    FetchRequest request = FetchRequest.of(List.of());
    in.beginMessage();
    for (String name; (name = in.nextMember(MEMBERS)) != null; ) {
      switch (name) {
        case "ids" -> ids = in.list(WireReader::id);
        case "limit" -> request = request.withLimit((int) in.integer(1, Limits.FETCH_OBJECTS));
        default -> request = readOption(in, name, request);
      }
    }
    return request.withIds(in.required(ids, "ids"));
  }

  /** Reads one of the members that a query has too. */
  static FetchRequest readOption(WireReader in, String name, FetchRequest request)
      throws IOException {
    return switch (name) {
      case "depth" -> request.withDepth(depth(in));
      case "limitBytes" -> request.withLimitBytes((int) in.integer(1, Limits.FETCH_BYTES));
      case "follow" -> request.withFollow(new LinkedHashSet<>(in.list(WireReader::text)));
      case "replica" -> request.withReplica(in.text());
      case "transaction" -> request.withTransaction(in.text());
      case "epoch" -> request.withEpoch(in.text());
      case "omit" -> request.withOmit(Set.copyOf(in.list(FetchRequestCodec::omission)));
      default -> throw new AssertionError(name);
    };
  }

  private static FetchRequest.Omission omission(WireReader in) throws IOException {
    return switch (in.text()) {
      case "sent" -> FetchRequest.Omission.SENT;
      case "types" -> FetchRequest.Omission.TYPES;
      case "members" -> FetchRequest.Omission.MEMBERS;
      default -> throw in.invalid("only \"sent\", \"types\" and \"members\" can be omitted");
    };
  }

  private static int depth(WireReader in) throws IOException {
    if (in.token() == JsonToken.VALUE_NUMBER_INT) {
      return (int) in.integer(0, FetchRequest.ALL);
    }
    if (in.token() == JsonToken.VALUE_STRING && in.text().equals("all")) {
      return FetchRequest.ALL;
    }
    throw in.expected("a whole number or \"all\"");
  }

  @Override
  public void write(WireWriter out, FetchRequest request) throws IOException {
    out.beginObject();
    out.member("ids").list(request.ids(), WireWriter::id);
    writeOptions(out, request, "limit");
    out.endObject();
  }

  /** Writes all but the ids. A query has a limit of its own, so it renames that of its fetch. */
  static void writeOptions(WireWriter out, FetchRequest request, String limit) throws IOException {
    if (request.depth() == FetchRequest.ALL) {
      out.member("depth").text("all");
    } else {
      out.member("depth").integer(request.depth());
    }
    out.member(limit).integer(request.limit());
    if (request.limitBytes() < Limits.FETCH_BYTES) {
      out.member("limitBytes").integer(request.limitBytes());
    }
    Set<String> follow = request.follow();
    if (follow != null) {
      out.member("follow").list(follow, WireWriter::text);
    }
    out.optionalText("replica", request.replica());
    out.optionalText("transaction", request.transaction());
    out.optionalText("epoch", request.epoch());
    if (!request.omit().isEmpty()) {
      out.member("omit")
          .list(
              EnumSet.copyOf(request.omit()),
              (to, what) -> to.text(what.name().toLowerCase(Locale.ROOT)));
    }
  }
}
