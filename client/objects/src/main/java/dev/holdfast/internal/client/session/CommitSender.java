package dev.holdfast.internal.client.session;

import dev.holdfast.DuplicateException;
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
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to commit. It gathers changes, stages them when they grow too many for one request,
 * and sees the commit through to a known outcome. Not thread-safe.
 */
public final class CommitSender {
  /** The bounds of a request's weight. It grows with the memory, since each stage costs a sync. */
  private static final int SMALL_REQUEST_BYTES = 2 << 20;

  private static final int LARGE_REQUEST_BYTES = 8 << 20;
  private static final int READ_WEIGHT = 48;
  private static final int ID_WEIGHT = 16;

  /** Nothing was committed, and another attempt may well succeed. */
  public static final class Interrupted extends RuntimeException {
    private final StoreException reason;

    private Interrupted(StoreException reason) {
      super(reason);
      this.reason = reason;
    }

    public HoldfastException giveUp() {
      return ClientFailures.translate(reason);
    }
  }

  private final Session session;
  private final TransactionReads reads;
  private final long mostBytes;
  private final LongList ids = new LongList();

  /** The new objects of the next request, or after the commit those of the last request. */
  private @Nullable Drafts drafts;

  private boolean hasStaged;
  private boolean discards;
  private ChangeSet.Builder changes = ChangeSet.builder();
  private long bytes;

  /** Fixed at the first request, so that all stages and the commit go to the same transaction. */
  private @Nullable String transaction;

  public CommitSender(Session session, TransactionReads reads) {
    this.session = session;
    this.reads = reads;
    this.mostBytes =
        Math.max(
            Math.min(session.options().memoryBytes() / 32, LARGE_REQUEST_BYTES),
            SMALL_REQUEST_BYTES);
  }

  /** Makes the sender drop what it would stage, for an attempt that will not commit. */
  public void discard() {
    discards = true;
  }

  /** The buffer to write the next new object to, before calling {@link #created}. */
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

  public void members(MemberChange change) {
    makeRoom((1 + change.add().size() + change.remove().size()) * ID_WEIGHT);
    changes.members(change);
  }

  public void query(QueryCheck check) {
    Search search = check.search();
    int ids = check.ids().size() + (search.among() == null ? 0 : search.among().size());
    makeRoom(search.query().length() + HeapEstimates.ofRecord(search.params()) + ids * ID_WEIGHT);
    changes.query(check);
  }

  public void root(String name, Value value) {
    makeRoom(HeapEstimates.of(value));
    changes.root(name, value);
  }

  public void offline(OfflineDirectives directives) {
    changes.offline(directives);
  }

  /** Commits, and returns the commit's number. Take in the ids before unlocking the workspace. */
  public long commit(@Nullable String note) {
    if (transaction == null) {
      transaction = reads.transaction();
    }
    ClientRegistration.Registration registration = session.registration().current();
    changes.replica(registration.id()).provenance(session.provenance(note));
    ChangeSet last = request();
    CommitResult result = settle(last);
    if (transaction != null) {
      session.ended(transaction);
      reads.ended(transaction);
      transaction = null;
    }
    session.seenTerms().saw(result.seq());
    registration.note(result.stamp());
    takeIds(last, result.ids());
    session.steering().engine().announce("commit.done");
    return result.seq();
  }

  /** After the commit, returns the id of the new object at this position in creation order. */
  public long id(int position) {
    return ids.get(position);
  }

  public boolean hasStaged() {
    return hasStaged;
  }

  /** After a commit without stages, returns the record of the new object at this position. */
  public PackedObject object(int position, long seq) {
    Draft draft = drafts().get(position);
    draft.resolve(standIn -> id((int) ~standIn));
    return PackedObject.of(draft.committed(id(position), seq), session.names(), seq);
  }

  /** Recycles the buffer of new objects. {@link #object} must not be called afterwards. */
  public void finish() {
    if (drafts != null) {
      session.recycle(drafts);
      drafts = null;
    }
  }

  /** After a failure, rolls back the transaction and its stages. */
  public void abandon() {
    if (transaction != null) {
      session.rollback(transaction);
      reads.ended(transaction);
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
    if (!discards) {
      sendStage();
    }
    finish();
    changes = ChangeSet.builder();
    bytes = 0;
  }

  private void sendStage() {
    try {
      if (transaction == null) {
        transaction =
            Objects.requireNonNullElseGet(reads.transaction(), () -> session.begin().id());
      }
      ChangeSet some = request();
      takeIds(some, session.service().stage(transaction, some));
    } catch (StoreException e) {
      throw notCommitted(e);
    }
    hasStaged |= ids.size() > 0;
  }

  private ChangeSet request() {
    ChangeSet request = changes.epoch(session.seenTerms().guard()).build();
    int model = session.options().modelVersion();
    if (model > 0) {
      request = request.withModel(OptionalInt.of(model));
    }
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

  /** Repeats the commit under one idempotency key until the service tells its outcome. */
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
        if (unknown != null && CommitOutcomes.leavesDoubt(e)) {
          unknown.addSuppressed(e);
          throw ClientFailures.translate(unknown);
        }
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

  static DuplicateException duplicateOf(DuplicateKeyException refusal, IdNumbering numbering) {
    OptionalLong holder =
        refusal.holder().stream().filter(numbering::isOnServer).map(numbering::shown).findAny();
    return new DuplicateException(refusal.getMessage(), refusal.index(), holder, refusal);
  }

  private RuntimeException notCommitted(StoreException failure) {
    if (failure instanceof DuplicateKeyException duplicate) {
      return duplicateOf(duplicate, session.numbering());
    }
    if (failure instanceof CommitConflictException conflict) {
      conflict.conflicts().forEach(object -> session.forget(object.id()));
    }
    if (failure.code() == ErrorCode.EXPIRED) {
      try {
        session.registration().recover();
      } catch (StoreException alsoFailed) {
        failure.addSuppressed(alsoFailed);
      }
    }
    return failure.code() == ErrorCode.EXPIRED || ClientFailures.mayPass(failure)
        ? new Interrupted(failure)
        : ClientFailures.translate(failure);
  }
}
