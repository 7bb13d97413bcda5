package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.BeforeImage;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * This store's references into peers. A stub is listed from before its scion is requested, and for
 * as long as an object, a snapshot, a change under way or a client's version refers to it. The
 * stubs of objects are not stored, since each full collection finds them anew.
 *
 * <p>Guarded by the store's lock. {@link #acquire}, {@link #heldByClients}, {@link #listed} and a
 * pin take the lock themselves, and {@link #isComplete} needs none.
 */
public final class Stubs {
  /** Gets durable scions. It is called without any lock, and throws if it cannot. */
  @FunctionalInterface
  public interface Granter {
    void request(StubSet stubs);
  }

  /** Keeps the stubs of one change listed, until it is closed. */
  public final class Pin implements AutoCloseable {
    private final StubSet stubs = new StubSet();
    private @Nullable StoreException refusal;

    private Pin() {}

    /** Throws if a peer gave no scions. Only the repeat of a commit may then be answered. */
    public void check() {
      if (refusal != null) {
        throw refusal;
      }
    }

    @Override
    public void close() {
      store.runLocked(
          () -> {
            pins.remove(this);
            unsettled = true;
          });
    }
  }

  private final Store store;
  private final SentStubs sent;
  private final StubCount count;
  private final Set<Pin> pins = new HashSet<>();

  /** The cut stubs, by the commit that cut them. Older snapshots still have them. */
  private final NavigableMap<Long, StubSet> cuts = new TreeMap<>();

  private StubSet inObjects = new StubSet();
  private StubSet sinceMarkingBegan = new StubSet();
  private volatile boolean complete;
  private boolean unsettled;
  private Supplier<StubSet> ofThePast = StubSet::new;
  private volatile Granter granter =
      stubs -> {
        throw unknown(stubs.peers().iterator().next());
      };

  Stubs(Store store) {
    this.store = store;
    this.sent = new SentStubs(store);
    this.count = new StubCount(store, this::heldByClients);
  }

  public static StoreException unknown(String peer) {
    return StoreException.invalid(
        "reference into " + StoreException.quote(peer) + ", which is no known peer");
  }

  public void connect(Granter peers) {
    granter = peers;
  }

  /** Also lists the stubs that the kept past has. They are asked for under the store's lock. */
  public void listAlso(Supplier<StubSet> stubs) {
    ofThePast = stubs;
  }

  public SentStubs sent() {
    return sent;
  }

  public StubCount count() {
    return count;
  }

  /**
   * Lists the references that a change writes, and then gets scions for the added ones. The caller
   * must not hold the store's lock.
   *
   * @param byObject the stubs by object, with a negative key for a new object
   */
  public Pin acquire(Map<Long, StubSet> byObject) {
    Pin pin = new Pin();
    byObject.values().forEach(pin.stubs::addAll);
    store.runLocked(
        () -> {
          pins.add(pin);
          inObjects.addAll(pin.stubs);
          sinceMarkingBegan.addAll(pin.stubs);
          count.acquired(pin.stubs);
        });
    try {
      StubSet added = pin.stubs.minus(presentIn(byObject.keySet()));
      if (!added.isEmpty()) {
        granter.request(added);
      }
    } catch (StoreException e) {
      pin.refusal = e;
    } catch (RuntimeException | Error e) {
      pin.close();
      throw e;
    }
    return pin;
  }

  /** Notes the references that a published batch has cut. */
  public void published(Batch batch) {
    StubSet cut = new StubSet();
    for (BeforeImage image : batch.beforeImages()) {
      ObjectRecord before = image.record();
      List<Value.PeerRef> had = before.peerReferences(store.names());
      if (!had.isEmpty()) {
        ObjectRecord after = Objects.requireNonNull(batch.rewritten(before.id()));
        cut.addAll(StubSet.of(had).minus(StubSet.of(after.peerReferences(store.names()))));
      }
    }
    if (!cut.isEmpty()) {
      unsettled = true;
      cuts.put(batch.seq(), cut);
      dropUnneededCuts();
    }
  }

  /** The stubs that clients and the kept past hold, whatever the objects refer to. */
  public StubSet heldByClients() {
    StubSet held = new StubSet();
    store.runLocked(
        () -> {
          pins.forEach(pin -> held.addAll(pin.stubs));
          dropUnneededCuts();
          cuts.values().forEach(held::addAll);
          sent.addTo(held);
          held.addAll(ofThePast.get());
        });
    return held;
  }

  /** All stubs that may be in use. Some may be missing until the list {@link #isComplete}. */
  public StubSet listed() {
    return store.locked(
        () -> {
          StubSet all = heldByClients();
          all.addAll(inObjects);
          return all;
        });
  }

  /** Whether a full collection has found the objects' stubs since the start. */
  public boolean isComplete() {
    return complete;
  }

  /** Whether anything since the last call may let a full collection shorten the list. */
  public boolean takeUnsettled() {
    boolean was = unsettled;
    unsettled = false;
    return was;
  }

  /** Notes that a full collection might change the list. */
  public void unsettle() {
    unsettled = true;
  }

  /** Notes that objects were condemned whose stubs are still listed. */
  public void cycleReclaimed() {
    unsettled = true;
    count.cycleReclaimed();
  }

  public void markingBegins() {
    count.markingBegins();
    sinceMarkingBegan = new StubSet();
    pins.forEach(pin -> sinceMarkingBegan.addAll(pin.stubs));
  }

  /** Returns the stubs that a marking found, and the stubs added since it began. */
  public StubSet ofSurvivors(StubSet found) {
    StubSet all = new StubSet();
    all.addAll(found);
    all.addAll(sinceMarkingBegan);
    return all;
  }

  /** Takes the stubs that a full collection found, once it has condemned all other objects. */
  public void keepOnly(StubSet found) {
    inObjects = ofSurvivors(found);
    complete = true;
    count.fullCollectionEnded();
  }

  /**
   * Returns the stubs that these objects have now. Their scions exist and stay: the stubs are
   * pinned, and the change fails if its object is gone.
   */
  private StubSet presentIn(Set<Long> ids) {
    StubSet present = new StubSet();
    try (View view = store.view(View.FETCH)) {
      for (long id : ids) {
        if (id >= 0 && view.tryPin(id)) {
          view.read(id).peerReferences(store.names()).forEach(present::add);
        }
      }
    }
    return present;
  }

  private void dropUnneededCuts() {
    NavigableSet<Long> open = store.openSeqs();
    cuts.headMap(open.isEmpty() ? Long.MAX_VALUE : open.first(), true).clear();
  }
}
