package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.peer.NamedStubs;
import dev.holdfast.internal.engine.peer.SentStubs;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.HoldingsReport;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * What one report means for its client's references into peers. It releases those that the client
 * is rid of. It also holds those that the client has without having been sent them under this
 * registration, as after its lease ended. It never makes a stub that the service does not list
 * anyway. Close it once the report is published. For one thread at a time.
 */
final class StubReport implements AutoCloseable {
  private final Store store;
  private final Stubs stubs;
  private final SentStubs sent;
  private final Registration client;
  private final HoldingsReport report;
  private final @Nullable NamedStubs named;
  private final Map<Long, SentStubs.Latest> latest = new HashMap<>();

  /** The stubs to hold from now on, by the object that they were found in. */
  private final Map<Long, StubSet> found = new HashMap<>();

  /** Keeps the stubs that were found listed, whatever is cut meanwhile. */
  private @Nullable View view;

  private boolean namesUnsent;

  StubReport(Store store, Stubs stubs, Registration client, HoldingsReport report) {
    this.store = store;
    this.stubs = stubs;
    this.sent = stubs.sent();
    this.client = client;
    this.report = report;
    this.named = report.stubs() == null ? null : new NamedStubs(report.stubs());
  }

  /**
   * Reads the objects that the report needs, which are usually none. Call it outside the writer.
   */
  void prepare(IdSet ids, Holdings holdings) {
    if (named != null) {
      namesUnsent =
          !named.isEmpty() && !named.areAllIn(store.locked(() -> sent.heldBy(client.id())));
      if (namesUnsent) {
        // A relay may have added objects for this very report, without sending them.
        IdSet fresh = newlyHeld(ids, holdings);
        fresh.addAll(
            store.locked(() -> holdings.unionUpTo(client.id(), Long.MAX_VALUE)).intersection(ids));
        read(fresh, (id, object) -> find(id, object.stubs().filter(named::contains)));
      }
    } else if (report.current()) {
      // A relay fetches every change, so only what it was sent lately can be in doubt.
      IdSet doubtful =
          store.locked(
              () ->
                  sent.sentAfter(
                      client.id(), client.settings().isRelay() ? client.reportedStamp() : 0));
      read(doubtful.intersection(ids), latest::put);
      if (client.isDurable()) {
        read(newlyHeld(ids, holdings), (id, object) -> find(id, object.stubs()));
      }
    }
  }

  /**
   * Adds the report to a batch in which the job is alone, under the store's lock.
   *
   * @param nextStamp the stamp of the receipt
   */
  void take(Batch batch, IdSet held, long nextStamp) {
    String id = client.id();
    boolean hasNewStamp = report.stamp() > client.reportedStamp();
    if (named != null) {
      sent.keepNamed(id, report.stamp(), held, named, batch);
    } else if (report.current()) {
      sent.keepCurrent(id, report.stamp(), held, latest, batch);
    } else {
      sent.keepHeld(id, report.stamp(), held, batch);
    }
    if (named != null && namesUnsent && hasNewStamp) {
      // The rest came in versions that the service no longer has, or the client linked them itself.
      StubSet rest = stubs.listed().minus(sent.heldBy(id)).filter(named::contains);
      StubSet inObjects = new StubSet();
      found.values().forEach(inObjects::addAll);
      find(StoredObject.ROOTS_ID, rest.minus(inObjects));
    }
    found.forEach((object, some) -> sent.add(id, nextStamp, object, some, batch));
    if (named != null) {
      batch.onPublish(() -> sent.noteList(id, named, hasNewStamp));
    }
  }

  @Override
  public void close() {
    if (view != null) {
      view.close();
    }
  }

  private IdSet newlyHeld(IdSet ids, Holdings holdings) {
    return ids.minus(store.locked(() -> holdings.heldAmong(client.id(), ids)));
  }

  private void find(long id, StubSet some) {
    if (!some.isEmpty()) {
      found.computeIfAbsent(id, key -> new StubSet()).addAll(some);
    }
  }

  private void read(IdSet ids, BiConsumer<Long, SentStubs.Latest> visitor) {
    if (ids.isEmpty()) {
      return;
    }
    View open = view == null ? store.view(View.FETCH) : view;
    view = open;
    ids.forEach(
        id -> {
          if (open.tryPin(id)) {
            ObjectRecord record = open.read(id);
            visitor.accept(
                id,
                new SentStubs.Latest(
                    store.records().version(record),
                    StubSet.of(record.peerReferences(store.names()))));
          }
        });
  }
}
