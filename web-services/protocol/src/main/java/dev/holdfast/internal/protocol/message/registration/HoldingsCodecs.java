package dev.holdfast.internal.protocol.message.registration;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.StubCounts;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** The codecs of holdings reports, receipts and changes. Each may name millions of ids. */
public final class HoldingsCodecs {
  private static final MemberNames REPORT =
      MemberNames.of(
          "stamp", "ids", "acknowledged", "epoch", "current", "openings", "setAside", "stubs");
  private static final MemberNames RECEIPT =
      MemberNames.of("stamp", "gone", "reportAgain", "stubs");
  private static final MemberNames STUB_COUNTS = MemberNames.of("held", "unnamed");
  private static final MemberNames CHANGES = MemberNames.of("seq", "changed");

  private HoldingsCodecs() {}

  public static HoldingsReport readReport(WireReader in) throws IOException {
    Long stamp = null;
    List<Long> ids = null;
    List<String> acknowledged = List.of();
    String epoch = null;
    boolean current = false;
    List<String> openings = List.of();
    OptionalInt setAside = OptionalInt.empty();
    Map<String, Collection<Long>> stubs = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(REPORT)) != null; ) {
      switch (name) {
        case "stamp" -> stamp = in.count();
        case "ids" -> ids = in.ids();
        case "acknowledged" -> acknowledged = in.list(WireReader::text);
        case "epoch" -> epoch = in.text();
        case "current" -> current = in.bool();
        case "openings" -> openings = in.list(WireReader::text);
        case "setAside" -> setAside = OptionalInt.of((int) in.integer(0, Integer.MAX_VALUE));
        case "stubs" -> stubs = in.map(WireReader::ids);
        default -> throw new AssertionError(name);
      }
    }
    // The ids have no default: a client that forgot them would release all that it holds.
    return new HoldingsReport(
        in.required(stamp, "stamp"),
        in.required(ids, "ids"),
        acknowledged,
        epoch,
        current,
        openings,
        setAside,
        stubs);
  }

  public static void writeReport(WireWriter out, HoldingsReport report) throws IOException {
    out.beginObject();
    out.member("stamp").integer(report.stamp());
    out.member("ids").list(report.ids(), WireWriter::id);
    if (!report.acknowledged().isEmpty()) {
      out.member("acknowledged").list(report.acknowledged(), WireWriter::text);
    }
    out.optionalText("epoch", report.epoch());
    if (report.current()) {
      out.member("current").bool(true);
    }
    if (!report.openings().isEmpty()) {
      out.member("openings").list(report.openings(), WireWriter::text);
    }
    if (report.setAside().isPresent()) {
      out.member("setAside").integer(report.setAside().getAsInt());
    }
    if (report.stubs() != null) {
      out.member("stubs").map(report.stubs(), (to, ids) -> to.list(ids, WireWriter::id));
    }
    out.endObject();
  }

  public static HoldingsReceipt readReceipt(WireReader in) throws IOException {
    Long stamp = null;
    List<Long> gone = null;
    boolean reportAgain = false;
    StubCounts stubs = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(RECEIPT)) != null; ) {
      switch (name) {
        case "stamp" -> stamp = in.count();
        case "gone" -> gone = in.ids();
        case "reportAgain" -> reportAgain = in.bool();
        case "stubs" -> stubs = readStubCounts(in);
        default -> throw new AssertionError(name);
      }
    }
    return new HoldingsReceipt(
        in.required(stamp, "stamp"), in.required(gone, "gone"), reportAgain, stubs);
  }

  private static StubCounts readStubCounts(WireReader in) throws IOException {
    Long held = null;
    Long unnamed = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(STUB_COUNTS)) != null; ) {
      if (name.equals("held")) {
        held = in.count();
      } else {
        unnamed = in.count();
      }
    }
    return new StubCounts(in.required(held, "held"), in.required(unnamed, "unnamed"));
  }

  public static void writeReceipt(WireWriter out, HoldingsReceipt receipt) throws IOException {
    out.beginObject();
    out.member("stamp").integer(receipt.stamp());
    out.member("gone").list(receipt.gone(), WireWriter::id);
    out.member("reportAgain").bool(receipt.reportAgain());
    StubCounts stubs = receipt.stubs();
    if (stubs != null) {
      out.member("stubs").beginObject();
      out.member("held").integer(stubs.held());
      out.member("unnamed").integer(stubs.unnamed());
      out.endObject();
    }
    out.endObject();
  }

  public static Changes readChanges(WireReader in) throws IOException {
    Long seq = null;
    List<Long> changed = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(CHANGES)) != null; ) {
      if (name.equals("seq")) {
        seq = in.count();
      } else {
        changed = in.ids();
      }
    }
    return new Changes(in.required(seq, "seq"), in.required(changed, "changed"));
  }

  public static void writeChanges(WireWriter out, Changes changes) throws IOException {
    out.beginObject();
    out.member("seq").integer(changes.seq());
    out.member("changed").list(changes.changed(), WireWriter::id);
    out.endObject();
  }
}
