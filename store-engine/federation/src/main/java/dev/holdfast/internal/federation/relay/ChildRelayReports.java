package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.SentStubs;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.registration.HoldingsReport;
import java.util.List;
import java.util.OptionalInt;

/** Takes the reports of the relays below a service. Thread-safe. */
public record ChildRelayReports(EngineParts parts, ObjectStore store) {
  /** Writes the report of a relay, with the idempotency keys that it acknowledges. */
  static ByteSink reportOf(EngineParts parts, String relay, long stamp, List<String> keys) {
    ByteSink report = new ByteSink().putText(relay).putUnsigned(stamp);
    parts
        .store()
        .runLocked(
            () -> {
              report.putUnsigned(parts.store().position().seq());
              parts.stubs().heldByClients().writeTo(report);
              parts.store().readableIds().writeTo(report);
            });
    report.putTexts(keys);
    // An upstream of the first release, which has no terms, expects the report to end here.
    if (parts.store().terms().current() != null) {
      report.putUnsigned(parts.registry().setAside());
    }
    return report;
  }

  /** Applies a report, and returns the reported objects that are gone. */
  public IdSet takeReport(ByteSource in) {
    String relay = in.nextText();
    long stamp = in.nextUnsigned();
    long mirrorSeq = in.nextUnsigned();
    StubSet stubs = StubSet.readFrom(in);
    IdSet held = IdSet.readFrom(in);
    List<String> keys = in.nextTexts();
    OptionalInt setAside =
        in.atEnd()
            ? OptionalInt.empty()
            : OptionalInt.of((int) in.nextUnsigned() & Integer.MAX_VALUE);
    HoldingsReport report =
        new HoldingsReport(stamp, held.boxed(), keys, null, true, List.of(), setAside);
    SentStubs sent = parts.stubs().sent();
    parts.run(
        batch -> {
          parts.registry().check(relay);
          sent.ofChildren(relay, stamp, stubs, batch);
          // A relay is current as of its mirror, which may be ahead of the stamp or behind it.
          batch.onPublish(() -> sent.noteStamp(relay, stamp, mirrorSeq));
        });
    IdSet gone = new IdSet();
    store.report(relay, report).gone().forEach(gone::add);
    return gone;
  }
}
