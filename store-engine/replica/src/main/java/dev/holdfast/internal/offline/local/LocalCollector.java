package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/**
 * Drops unreachable copies and, above the size limit, copies that the server can send again.
 * Commits may run at the same time, but a sync must not.
 *
 * <p>This is a cache's eviction rather than a second garbage collector. The engine's collector must
 * prove that nobody can reach an object, while references here may lead to objects that the replica
 * lacks, and a dropped copy can be fetched again.
 */
public final class LocalCollector {
  private static final int KEPT_PERCENT = 75;
  private static final int BATCH_COPIES = 4_096;

  /** Tells which objects the program uses. The caller must hold the replica's lock. */
  public interface ClientUsage {
    /** Returns the objects that the program holds, has staged, or may read in a snapshot. */
    IdSet held();

    /** Returns the objects that the program has read since the last call. */
    IdSet takeRecent();

    /** Adds the references into peers that the program can use, and that the copies may lack. */
    void addStubsTo(StubSet stubs);
  }

  private final LocalStore store;
  private final ClientUsage usage;
  private final long limitBytes;

  public LocalCollector(LocalStore store, ClientUsage usage, long limitBytes) {
    this.store = store;
    this.usage = usage;
    this.limitBytes = limitBytes;
  }

  public long limitBytes() {
    return limitBytes;
  }

  public boolean isOverLimit() {
    return store.position().bytes > limitBytes;
  }

  /** Returns the number of copies dropped. */
  public long collect() {
    long dropped = sweep(new IdSet());
    if (isOverLimit()) {
      dropped += evict();
    }
    store.runLocked(
        () -> {
          if (store.dropped().isOverLimit()) {
            store.write(batch -> store.dropped().trim(store, batch));
          }
          if (store.position().usesSets) {
            store.pushedMembers().trim(store);
          }
          IdSet unused = store.setAsideCommits().unusedStates();
          if (!unused.isEmpty()) {
            store.write(
                batch -> unused.forEach(it -> store.setAsideCommits().deleteState(it, batch)));
          }
        });
    while (dropped > 0 && store.compact()) {
      store.checkUsable();
    }
    return dropped;
  }

  /** Returns every id that the replica has or refers to. The outbox covers parallel commits. */
  public IdSet known() {
    IdSet known = new IdSet();
    store.forEach(
        copy -> {
          known.add(copy.id());
          Arrays.stream(copy.record().references()).forEach(known::add);
        });
    store.runLocked(() -> store.memberships().addBasesTo(known));
    known.addAll(roots());
    return known;
  }

  /** Returns every reference into a peer that the replica or its program can still use. */
  public StubSet stubs() {
    return store.stubs(usage::addStubsTo);
  }

  private long sweep(IdSet reached) {
    trace(roots(), reached);
    IdSet garbage = new IdSet();
    store.forEach(
        copy -> {
          if (!reached.contains(copy.id())) {
            garbage.add(copy.id());
          }
        });
    return inBatches(
        garbage,
        () -> {
          trace(roots(), reached);
          return reached;
        },
        (copy, batch) -> batch.delete(copy.id()));
  }

  private long evict() {
    IdSet pinned = new IdSet();
    Supplier<IdSet> needed =
        () ->
            store.locked(
                () -> {
                  // A commit in the outbox may have linked another object to a pinned object.
                  IdSet from = store.outbox().mentioned().intersection(pinned);
                  pinned.removeAll(from);
                  from.addAll(store.pins().ids());
                  trace(from, pinned);
                  IdSet all = roots();
                  all.addAll(pinned);
                  return all;
                });
    trace(store.pins().ids(), pinned);
    IdSet spared = needed.get();
    IdSet recent = store.locked(() -> usage.takeRecent());
    IdSet victims = new IdSet();
    long[] excess = {store.position().bytes - limitBytes / 100 * KEPT_PERCENT};
    for (boolean ofRecent : new boolean[] {false, true}) {
      store.forEach(
          copy -> {
            if (excess[0] > 0
                && !copy.isStub()
                && recent.contains(copy.id()) == ofRecent
                && !spared.contains(copy.id())
                && store.ids().isOnServer(copy.id())) {
              victims.add(copy.id());
              excess[0] -= copy.bytes();
            }
          });
    }
    long evicted =
        inBatches(
            victims,
            needed,
            (copy, batch) -> batch.putStub(copy.id(), copy.record().type(store.names())));
    return evicted + sweep(new IdSet());
  }

  /** Drops the doomed copies. Each batch asks {@code spared} again, under the replica's lock. */
  private long inBatches(
      IdSet doomed, Supplier<IdSet> spared, BiConsumer<LocalCopy, LocalBatch> dropper) {
    long[] dropped = {0};
    while (!doomed.isEmpty()) {
      store.write(
          batch -> {
            IdSet.of(doomed.take(BATCH_COPIES))
                .minus(spared.get())
                .forEach(
                    id -> {
                      LocalCopy copy = Objects.requireNonNull(store.copyOrStub(id));
                      dropped[0] += copy.isStub() ? 0 : 1;
                      store.dropped().keep(copy, store.ids(), batch);
                      store.memberships().drop(id, batch);
                      dropper.accept(copy, batch);
                    });
          });
    }
    return dropped[0];
  }

  /** Returns the objects that the replica must keep even if nothing refers to them. */
  public IdSet roots() {
    return store.locked(
        () -> {
          IdSet roots = usage.held();
          roots.add(StoredObject.ROOTS_ID);
          roots.addAll(store.position().aheadOfServer);
          List.of(
                  store.pins().ids(),
                  store.outbox().mentioned(),
                  store.setAsideCommits().mentioned())
              .forEach(roots::addAll);
          return roots;
        });
  }

  private void trace(IdSet from, IdSet reached) {
    IdSet waiting = from.minus(reached);
    reached.addAll(waiting);
    while (!waiting.isEmpty()) {
      for (long id : waiting.take(BATCH_COPIES)) {
        for (long target : store.targetsOf(id)) {
          if (reached.add(target)) {
            waiting.add(target);
          }
        }
      }
    }
  }
}
