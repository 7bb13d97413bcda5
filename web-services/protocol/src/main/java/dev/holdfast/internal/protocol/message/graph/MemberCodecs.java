package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.List;
import java.util.OptionalLong;

/** The codecs of changes to the members of sets, and of the feed of memberships. */
public final class MemberCodecs {
  private static final MemberNames CHANGE = MemberNames.of("set", "add", "remove");
  private static final MemberNames REQUEST =
      MemberNames.of("sets", "since", "after", "replica", "transaction", "epoch");
  private static final MemberNames PAGE = MemberNames.of("seq", "stamp", "ranges", "next");
  private static final MemberNames RANGE = MemberNames.of("set", "from", "to", "members");

  private MemberCodecs() {}

  static MemberChange readChange(WireReader in) throws IOException {
    Value set = null;
    List<Value> add = List.of();
    List<Value> remove = List.of();
    in.beginMessage();
    for (String name; (name = in.nextMember(CHANGE)) != null; ) {
      switch (name) {
        case "set" -> set = WireValueReader.MESSAGE.target(in);
        case "add" -> add = in.list(WireValueReader.MESSAGE::target);
        case "remove" -> remove = in.list(WireValueReader.MESSAGE::target);
        default -> throw new AssertionError(name);
      }
    }
    return new MemberChange(in.required(set, "set"), add, remove);
  }

  static void writeChange(WireWriter out, MemberChange change) throws IOException {
    out.beginObject();
    writeTarget(out.member("set"), change.set());
    if (!change.add().isEmpty()) {
      out.member("add").list(change.add(), MemberCodecs::writeTarget);
    }
    if (!change.remove().isEmpty()) {
      out.member("remove").list(change.remove(), MemberCodecs::writeTarget);
    }
    out.endObject();
  }

  private static void writeTarget(WireWriter out, Value target) throws IOException {
    if (target instanceof Value.Ref stored) {
      out.id(stored.id());
    } else if (target instanceof Value.NewRef created) {
      out.text(WireIds.LABEL_PREFIX + created.label());
    } else {
      throw StoreException.invalid("a set and its members must be objects of this service");
    }
  }

  public static MembersRequest readRequest(WireReader in) throws IOException {
    List<Long> sets = null;
    long since = 0;
    String after = null;
    String replica = null;
    String transaction = null;
    String epoch = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(REQUEST)) != null; ) {
      switch (name) {
        case "sets" -> sets = in.ids();
        case "since" -> since = in.count();
        case "after" -> after = in.text();
        case "replica" -> replica = in.text();
        case "transaction" -> transaction = in.text();
        case "epoch" -> epoch = in.text();
        default -> throw new AssertionError(name);
      }
    }
    return new MembersRequest(in.required(sets, "sets"), since, after, replica, transaction, epoch);
  }

  public static void writeRequest(WireWriter out, MembersRequest request) throws IOException {
    out.beginObject();
    out.member("sets").list(request.sets(), WireWriter::id);
    out.member("since").integer(request.since());
    out.optionalText("after", request.after());
    out.optionalText("replica", request.replica());
    out.optionalText("transaction", request.transaction());
    out.optionalText("epoch", request.epoch());
    out.endObject();
  }

  public static Members readPage(WireReader in) throws IOException {
    Long seq = null;
    OptionalLong stamp = OptionalLong.empty();
    List<Members.Range> ranges = null;
    String next = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(PAGE)) != null; ) {
      switch (name) {
        case "seq" -> seq = in.count();
        case "stamp" -> stamp = OptionalLong.of(in.count());
        case "ranges" -> ranges = in.list(MemberCodecs::readRange);
        case "next" -> next = in.text();
        default -> throw new AssertionError(name);
      }
    }
    return new Members(in.required(seq, "seq"), stamp, in.required(ranges, "ranges"), next);
  }

  private static Members.Range readRange(WireReader in) throws IOException {
    Long set = null;
    Long from = null;
    Long to = null;
    List<Long> members = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(RANGE)) != null; ) {
      switch (name) {
        case "set" -> set = in.id();
        case "from" -> from = in.id();
        case "to" -> to = in.id();
        case "members" -> members = in.ids();
        default -> throw new AssertionError(name);
      }
    }
    return new Members.Range(
        in.required(set, "set"),
        in.required(from, "from"),
        in.required(to, "to"),
        in.required(members, "members"));
  }

  public static void writePage(WireWriter out, Members page) throws IOException {
    out.beginObject();
    out.member("seq").integer(page.seq());
    if (page.stamp().isPresent()) {
      out.member("stamp").integer(page.stamp().getAsLong());
    }
    out.member("ranges").list(page.ranges(), MemberCodecs::writeRange);
    out.optionalText("next", page.next());
    out.endObject();
  }

  private static void writeRange(WireWriter out, Members.Range range) throws IOException {
    out.beginObject();
    out.member("set").id(range.set());
    out.member("from").id(range.from());
    out.member("to").id(range.to());
    out.member("members").list(range.members(), WireWriter::id);
    out.endObject();
  }
}
