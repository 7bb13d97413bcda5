package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Drafts;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.RecordWriter;
import dev.holdfast.internal.engine.keys.RunWriter;
import dev.holdfast.internal.engine.sets.SetBatch;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The changes that reach storage in one write. Nobody else sees the changes until the batch is
 * published, so a batch that fails leaves no trace. Only the writer's lane uses a batch.
 */
public final class Batch {
  private static final long FULL_BYTES = 8 << 20;

  /** Receives the references that objects gain. */
  @FunctionalInterface
  public interface LinkVisitor {
    void visit(long source, long target);
  }

  /** An existing object as it was before the batch, and as the batch leaves it. */
  private record Rewrite(BeforeImage before, ObjectRecord after, @Nullable Relinking relinking) {}

  /** The targets that an object loses and gains between two of its records. */
  private record Relinking(IdSet cut, IdSet linked) {
    /** Returns null if the references are the same. */
    static @Nullable Relinking between(ObjectRecord one, ObjectRecord other) {
      if (other.hasSameReferences(one)) {
        return null;
      }
      IdSet old = IdSet.of(one.references());
      IdSet kept = IdSet.of(other.references());
      return new Relinking(old.minus(kept), kept.minus(old));
    }
  }

  /**
   * The ids that one commit created or changed, with the sets whose members it changed; and
   * separately the ids that it gave a new version.
   */
  public record Written(long seq, IdSet ids, LongList rewritten) {}

  private final StorePosition start;
  private final Entries entries;
  private final ByteSink buffer;
  private final SetStore setStore;
  private final WriteBatch writes = new WriteBatch();
  private final IdsInUse.Change idChanges = new IdsInUse.Change();
  private final NavigableMap<Long, Rewrite> rewrites = new TreeMap<>();
  private final List<Written> written = new ArrayList<>();
  private final List<Consumer<LinkVisitor>> links = new ArrayList<>();
  private final IdSet linkedWhileStaged = new IdSet();
  private final IdSet cut = new IdSet();
  private final NavigableMap<Long, IdSet> cutByCommit = new TreeMap<>();
  private final IdSet rewrittenAgain = new IdSet();
  private final List<Runnable> onPublish = new ArrayList<>();
  private final List<Runnable> onDiscard = new ArrayList<>();
  private final IdSet shrunkSets = new IdSet();
  private @Nullable SetBatch sets;
  private long seq;
  private long nextId;
  private long recordBytes;

  /** The buffer takes the new records, and belongs to the batch until it is published. */
  Batch(StorePosition start, Entries entries, SetStore setStore, ByteSink buffer) {
    this.setStore = setStore;
    this.buffer = buffer;
    this.start = start;
    this.entries = entries;
    this.seq = start.seq();
    this.nextId = start.nextId();
  }

  /** The number of the last commit, including the commits in this batch. */
  public long seq() {
    return seq;
  }

  public long nextId() {
    return nextId;
  }

  /** Starts a commit, and returns its number. */
  public long commit() {
    written.add(new Written(++seq, new IdSet(), new LongList()));
    return seq;
  }

  /**
   * Adds new objects to the current commit, under the next ids.
   *
   * @param drafts must not change until the batch is published or discarded
   * @param resolver gives the id for each stand-in in the drafts
   */
  public void create(Drafts drafts, LongUnaryOperator resolver) {
    long firstId = nextId;
    int count = drafts.size();
    written.get(written.size() - 1).ids().addRange(firstId, firstId + count);
    idChanges.created().addRange(firstId, firstId + count);
    writes.expectRecords(count);
    buffer.reserve(drafts.recordBytes());
    RecordWriter out = new RecordWriter(buffer);
    boolean refers = false;
    for (int position = 0; position < count; position++) {
      drafts.writeRecord(position, nextId, seq, resolver, out);
      writes.putRecord(nextId++, out.array(), out.offset(), out.length());
      recordBytes += out.length();
      refers |= drafts.referenceCount(position) > 0;
    }
    if (refers) {
      links.add(visitor -> visitLinks(drafts, firstId, resolver, visitor));
    }
  }

  /** Replaces an object whose latest record is {@code current}, at {@code version}. */
  public void rewrite(ObjectRecord current, long version, ObjectRecord next) {
    Relinking relinking = Relinking.between(current, next);
    if (relinking != null) {
      noteCut(relinking.cut());
    }
    Rewrite earlier = rewrites.get(current.id());
    if (earlier != null) {
      rewrittenAgain.add(current.id());
    }
    BeforeImage before = earlier == null ? new BeforeImage(current, version) : earlier.before();
    rewrites.put(current.id(), new Rewrite(before, next, relinking));
    put(next, new long[0]);
    written.get(written.size() - 1).ids().add(next.id());
    written.get(written.size() - 1).rewritten().add(next.id());
  }

  /** Returns this batch's new record of an existing object, or null if it has none. */
  public @Nullable ObjectRecord rewritten(long id) {
    Rewrite rewrite = rewrites.get(id);
    return rewrite == null ? null : rewrite.after();
  }

  /** Returns this batch's record of any object, or null if it has none. */
  public @Nullable ObjectRecord record(long id) {
    byte[] bytes = writes.record(id);
    return bytes == null ? null : ObjectRecord.unchecked(id, bytes);
  }

  /** The indexed sets, as the batch leaves them. */
  public SetBatch sets() {
    if (sets == null) {
      sets = new SetBatch(setStore);
    }
    return sets;
  }

  /** Whether there is any set, in the store or in this batch. */
  public boolean hasSets() {
    return !(sets == null ? setStore.published() : sets.table()).ids().isEmpty();
  }

  public boolean changesSets() {
    return sets != null && sets.isChanged();
  }

  /** Notes the references that a set gains and loses as members in the current commit. */
  public void changeMembers(long set, IdSet added, IdSet removed) {
    if (!written.isEmpty()) {
      written.get(written.size() - 1).ids().add(set);
    }
    if (!added.isEmpty()) {
      links.add(visitor -> added.forEach(member -> visitor.visit(set, member)));
    }
    if (!removed.isEmpty()) {
      noteCut(removed);
      cut.addAll(removed);
      shrunkSets.add(set);
    }
  }

  /** Stores the next pages of a run of index keys. */
  public void putPages(RunWriter run) {
    run.writeTo(writes);
  }

  /** Deletes some of a run of index keys that no table has. */
  public void deleteRun(long run) {
    onPublish(setStore.keys().delete(run, writes));
  }

  /** Whether a commit in this batch has created the object. */
  public boolean hasCreated(long id) {
    return id >= start.nextId() && idChanges.created().contains(id);
  }

  /** Notes that the current commit takes away references to these objects. */
  private void noteCut(IdSet targets) {
    if (!targets.isEmpty()) {
      cutByCommit.computeIfAbsent(seq, key -> new IdSet()).addAll(targets);
    }
  }

  /** Whether the batch is so large that further changes should wait for the next one. */
  public boolean isFull() {
    return recordBytes + (sets == null ? 0 : sets.heapBytes()) >= FULL_BYTES;
  }

  /** Reserves ids for a transaction and returns the first. They are doomed until revealed. */
  public long reserve(int count) {
    long first = nextId;
    nextId += count;
    idChanges.hidden().addRange(first, nextId);
    return first;
  }

  /** Stores an object under a reserved id. */
  public void stage(long id, long ticket, Draft draft) {
    put(draft.staged(id, ticket), draft.references());
  }

  /** Adds staged objects to the current commit. {@code linked} has their older targets. */
  public void reveal(long ticket, IdSet staged, IdSet linked) {
    idChanges.revealed().addAll(staged);
    written.get(written.size() - 1).ids().addAll(staged);
    linkedWhileStaged.addAll(linked);
    putEntry(
        Entries.key(LatestRecords.TICKET_PREFIX, ticket),
        staged.writeTo(new ByteSink().putUnsigned(seq)));
  }

  /** Advances a mirror to a commit of the service that it copies. */
  public void follow(long upstreamSeq) {
    if (upstreamSeq > seq) {
      seq = upstreamSeq;
      written.add(new Written(seq, new IdSet(), new LongList()));
    }
  }

  /** Stores a mirror's copy, which is doomed until revealed. Lower ids count as given out. */
  public void stageCopy(ObjectRecord record) {
    idChanges.skipped().addRange(nextId, record.id());
    nextId = Math.max(nextId, record.id() + 1);
    idChanges.hidden().add(record.id());
    put(record, record.references());
  }

  /** Makes a mirror's copies readable, as part of the current commit if there is one. */
  public void revealCopies(IdSet staged, IdSet linked) {
    idChanges.revealed().addAll(staged);
    linkedWhileStaged.addAll(linked);
    if (!written.isEmpty()) {
      written.get(written.size() - 1).ids().addAll(staged);
    }
  }

  public void condemn(IdSet garbage) {
    idChanges.hidden().addAll(garbage);
  }

  /** Deletes the record of a doomed id. */
  public void sweep(long id) {
    idChanges.swept().add(id);
    writes.deleteRecord(id);
  }

  public void putEntry(String key, ByteSink content) {
    writes.putEntry(key, Entries.seal(key, content));
  }

  /** As {@link #putEntry}, for an entry that counts towards {@link #isFull}. */
  public void putLargeEntry(String key, ByteSink content) {
    recordBytes += content.size();
    putEntry(key, content);
  }

  public void deleteEntry(String key) {
    writes.deleteEntry(key);
  }

  /** Returns an entry as this batch leaves it, or null if the entry does not exist. */
  public @Nullable ByteSource entry(String key) {
    byte[] pending = writes.entries().get(key);
    if (pending != null) {
      return Entries.open(key, pending);
    }
    return writes.deletedEntries().contains(key) ? null : entries.find(key);
  }

  /** Adds an action that runs under the store's lock as the durable batch becomes visible. */
  public void onPublish(Runnable action) {
    onPublish.add(action);
  }

  /** Adds an action that runs under the store's lock once the batch is known to be unwritten. */
  public void onDiscard(Runnable action) {
    onDiscard.add(action);
  }

  /** Visits the references that the batch adds. Like the getters below, it is for listeners. */
  public void forEachLink(LinkVisitor visitor) {
    links.forEach(some -> some.accept(visitor));
  }

  /** Whether the batch has new objects with references, or changes an old object's references. */
  public boolean hasLinks() {
    return !links.isEmpty();
  }

  /** The targets of the references in the objects that the batch reveals. */
  public IdSet linkedWhileStaged() {
    return linkedWhileStaged;
  }

  /** The targets of the references that the batch removes. */
  public IdSet cut() {
    return cut;
  }

  /** The sets that lose members. */
  public IdSet shrunkSets() {
    return shrunkSets;
  }

  /** The batch's commits, in order. */
  public List<Written> written() {
    return written;
  }

  /** The ids of the staged objects that the batch commits. */
  public IdSet revealedIds() {
    return idChanges.revealed();
  }

  /** The ids of the records that the batch deletes. */
  public IdSet sweptIds() {
    return idChanges.swept();
  }

  /** The ids of the existing objects that the batch changes, ascending. */
  public Set<Long> rewrittenIds() {
    return rewrites.keySet();
  }

  /** The existing objects that the batch changes, as they were before the batch. */
  public List<BeforeImage> beforeImages() {
    return rewrites.values().stream().map(Rewrite::before).toList();
  }

  /** Unlike {@link #cut}, this has a reference that a later commit of the batch puts back. */
  NavigableMap<Long, IdSet> cutByCommit() {
    return cutByCommit;
  }

  boolean isEmpty() {
    return writes.isEmpty()
        && !changesSets()
        && end().seq() == start.seq()
        && idChanges.hidden().isEmpty()
        && idChanges.revealed().isEmpty();
  }

  StorePosition end() {
    return new StorePosition(start.batch() + 1, seq, nextId);
  }

  WriteBatch writes() {
    return writes;
  }

  IdsInUse.Change idChanges() {
    return idChanges;
  }

  List<Runnable> publishActions() {
    return onPublish;
  }

  List<Runnable> discardActions() {
    return onDiscard;
  }

  /** Compares only an object's first and last record, since nobody sees those in between. */
  void findLinksAndCuts() {
    for (Rewrite rewrite : rewrites.values()) {
      long id = rewrite.after().id();
      Relinking relinking =
          rewrittenAgain.contains(id)
              ? Relinking.between(rewrite.before().record(), rewrite.after())
              : rewrite.relinking();
      if (relinking != null) {
        cut.addAll(relinking.cut());
        link(id, relinking.linked().toArray());
      }
    }
  }

  private void put(ObjectRecord record, long[] linked) {
    writes.putRecord(record.id(), record.bytes());
    recordBytes += record.bytes().length;
    if (linked.length > 0) {
      link(record.id(), linked);
    }
  }

  private void link(long source, long[] targets) {
    links.add(
        visitor -> {
          for (long target : targets) {
            visitor.visit(source, target);
          }
        });
  }

  private static void visitLinks(
      Drafts drafts, long firstId, LongUnaryOperator resolver, LinkVisitor visitor) {
    for (int position = 0; position < drafts.size(); position++) {
      for (int i = 0, count = drafts.referenceCount(position); i < count; i++) {
        long target = drafts.reference(position, i);
        visitor.visit(firstId + position, target < 0 ? resolver.applyAsLong(target) : target);
      }
    }
  }
}
