package dev.holdfast.internal.client.session;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.cache.HeapEstimates;
import dev.holdfast.internal.client.failure.Backoff;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.registration.ClientRegistration;
import dev.holdfast.internal.engine.format.CreatedIds;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Drafts;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.NumberedObjects;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.transaction.CommitOutcomes;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to commit. It gathers changes, stages them when they grow too many for one request,
 * and sees the commit through to a known outcome. Not thread-safe.
 */
public final class CommitSender {
  /** What one request may weigh: more where memory allows, since staging costs further syncs. */
  private static final int SMALL_REQUEST_BYTES = 2 << 20;

  private static final int LARGE_REQUEST_BYTES = 8 << 20;
  private static final int READ_WEIGHT = 48;

  /** Nothing was committed, and another attempt may well succeed. */
  public static final class Interrupted extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final transient StoreException reason;

    private Interrupted(StoreException reason) {
      super(reason);
      this.reason = reason;
    }

    public HoldfastException giveUp() {
      return ClientFailures.translate(reason);
    }
  }

  private final Session session;
  private final TransactionReads reading;
  private final long mostBytes;
  private final LongList ids = new LongList();

  /** The new objects of the next request, or after the commit those of the last. */
  private @Nullable Drafts drafts;

  private boolean hasStaged;
  private ChangeSet.Builder changes = ChangeSet.builder();
  private long bytes;

  /**
   * Fixed at the first request, so that no stage can go to one transaction and the rest to another.
   */
  private @Nullable String transaction;

  public CommitSender(Session session, TransactionReads reading) {
    this.session = session;
    this.reading = reading;
    this.mostBytes =
        Math.max(
            Math.min(session.options().memoryBytes() / 32, LARGE_REQUEST_BYTES),
            SMALL_REQUEST_BYTES);
  }

  /** Where the next new object is to be written, before {@link #created} is called. */
  public Drafts drafts() {
    if (drafts == null) {
      drafts = session.newDrafts();
    }
    return drafts;
  }

  public void created(int weight) {
    Drafts full = drafts();
    if (lacksRoom(weight)) {
      Drafts next = session.newDrafts();
      full.moveLastTo(next);
      stage();
      drafts = next;
    }
    bytes += weight;
  }

  public void update(Update update, int weight) {
    makeRoom(weight);
    changes.update(update);
  }

  public void read(ObjectVersion read) {
    makeRoom(READ_WEIGHT);
    changes.read(read.id(), read.version());
  }

  public void root(String name, Value value) {
    makeRoom(HeapEstimates.of(value));
    changes.root(name, value);
  }

  public void offline(OfflineDirectives directives) {
    changes.offline(directives);
  }

  /** Returns the commit's number. The caller takes in the ids before its workspace is unlocked. */
  public long commit() {
    if (transaction == null) {
      transaction = reading.transaction();
    }
    ClientRegistration.Registration registration = session.membership().current();
    changes.replica(registration.id());
    ChangeSet last = request();
    CommitResult result = settle(last);
    if (transaction != null) {
      session.ended(transaction);
      reading.ended(transaction);
      transaction = null;
    }
    session.seenTerms().saw(result.seq());
    registration.note(result.stamp());
    takeIds(last, result.ids());
    session.steering().engine().announce("commit.done");
    return result.seq();
  }

  /** After the commit, the id of the object that was created at this place in the order. */
  public long id(int position) {
    return ids.get(position);
  }

  public boolean hasStaged() {
    return hasStaged;
  }

  /** After a commit without stages, an object that it created. */
  public PackedObject object(int position, long seq) {
    Draft draft = drafts().get(position);
    draft.resolve(standIn -> id((int) ~standIn));
    return PackedObject.of(draft.committed(id(position), seq), session.names(), seq);
  }

  /** After the commit, when its objects are no longer asked for. */
  public void finish() {
    if (drafts != null) {
      session.recycle(drafts);
      drafts = null;
    }
  }

  /** After a failure: drops what was staged. */
  public void abandon() {
    if (transaction != null) {
      session.rollback(transaction);
      reading.ended(transaction);
    }
  }

  private boolean lacksRoom(int weight) {
    return bytes > 0 && bytes + weight > mostBytes;
  }

  private void makeRoom(int weight) {
    if (lacksRoom(weight)) {
      stage();
    }
    bytes += weight;
  }

  private void stage() {
    try {
      if (transaction == null) {
        transaction =
            Objects.requireNonNullElseGet(reading.transaction(), () -> session.begin().id());
      }
      ChangeSet some = request();
      takeIds(some, session.service().stage(transaction, some));
    } catch (StoreException e) {
      throw notCommitted(e);
    }
    hasStaged |= ids.size() > 0;
    finish();
    changes = ChangeSet.builder();
    bytes = 0;
  }

  private ChangeSet request() {
    ChangeSet request = changes.epoch(session.seenTerms().guard()).build();
    return drafts == null ? request : request.withCreate(new NumberedObjects(drafts, ids.size()));
  }

  private void takeIds(ChangeSet request, Map<String, Long> answer) {
    if (request.create() instanceof NumberedObjects objects) {
      ids.reserve(objects.size());
      for (int position = 0; position < objects.size(); position++) {
        ids.add(CreatedIds.at(position, objects.labels(), answer));
      }
    }
  }

  /** Repeats the commit under one key until the service says what became of it. */
  private CommitResult settle(ChangeSet last) {
    String key = UUID.randomUUID().toString();
    Backoff backoff = Backoff.forOutage();
    StoreException unknown = null;
    while (true) {
      try {
        return transaction == null
            ? session.service().commit(last, key)
            : session.service().commit(transaction, last, key);
      } catch (StoreException e) {
        unknown = e instanceof CommitInDoubtException ? e : unknown;
        if (unknown == null || CommitOutcomes.isRefusal(e)) {
          throw notCommitted(e);
        }
        if (session.isClosed() || backoff.isOver(session.options().patience())) {
          throw ClientFailures.translate(unknown);
        }
        backoff.pause();
      }
    }
  }

  private RuntimeException notCommitted(StoreException failure) {
    if (failure instanceof CommitConflictException conflict) {
      conflict.conflicts().forEach(object -> session.forget(object.id()));
    }
    if (failure.code() == ErrorCode.EXPIRED) {
      try {
        session.membership().recover();
      } catch (StoreException alsoFailed) {
        failure.addSuppressed(alsoFailed);
      }
    }
    return failure.code() == ErrorCode.EXPIRED || ClientFailures.mayPass(failure)
        ? new Interrupted(failure)
        : ClientFailures.translate(failure);
  }
}
