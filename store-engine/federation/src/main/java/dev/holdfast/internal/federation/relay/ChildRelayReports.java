package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.SentStubs;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.registration.HoldingsReport;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.TreeMap;

/** Takes the reports of the relays below a service. Thread-safe. */
public record ChildRelayReports(EngineParts parts, ObjectStore store) {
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
    IdSet lately = parts.store().locked(() -> sent.sentSinceLastReport(relay));
    // A fetch that the relay gave up may have arrived late, and sent an older version.
    Map<Long, Long> mirrored = versionsUnchangedSince(mirrorSeq, lately.intersection(held));
    parts.run(
        batch -> {
          parts.registry().check(relay);
          mirrored.forEach((id, version) -> sent.hasNewer(relay, id, version, batch));
          sent.ofChildren(relay, stamp, stubs, batch);
        });
    IdSet gone = new IdSet();
    store.report(relay, report).gone().forEach(gone::add);
    return gone;
  }

  private Map<Long, Long> versionsUnchangedSince(long seq, IdSet ids) {
    Map<Long, Long> versions = new TreeMap<>();
    try (View view = parts.store().view(View.FETCH)) {
      ids.forEach(
          id -> {
            if (view.tryPin(id)) {
              versions.put(id, parts.store().records().version(view.read(id)));
            }
          });
    }
    versions.values().removeIf(version -> version > seq);
    return versions;
  }
}
