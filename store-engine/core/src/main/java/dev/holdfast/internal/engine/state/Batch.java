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
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The changes that reach storage in one write. Until it is published they show only here, so a
 * batch that fails leaves no trace. Used by the writer's lane alone.
 */
public final class Batch {
  /** Receives the references that objects gain. */
  @FunctionalInterface
  public interface LinkVisitor {
    void visit(long source, long target);
  }

  /** An existing object as it was before the batch, and as the batch leaves it. */
  private record Rewrite(BeforeImage before, ObjectRecord after) {}

  /**
   * What one commit wrote.
   *
   * @param ids all that it created or changed
   * @param rewritten those that it changed
   */
  public record Written(long seq, IdSet ids, LongList rewritten) {}

  private final StorePosition start;
  private final Entries entries;
  private final ByteSink buffer;
  private final WriteBatch writes = new WriteBatch();
  private final IdsInUse.Change idChanges = new IdsInUse.Change();
  private final NavigableMap<Long, Rewrite> rewrites = new TreeMap<>();
  private final List<Written> written = new ArrayList<>();
  private final List<Consumer<LinkVisitor>> links = new ArrayList<>();
  private final IdSet linkedWhileStaged = new IdSet();
  private final IdSet cut = new IdSet();
  private final List<Runnable> onPublish = new ArrayList<>();
  private final List<Runnable> onDiscard = new ArrayList<>();
  private long seq;
  private long nextId;
  private long recordBytes;

  /**
   * @param buffer for the records of new objects; it is the batch's until that is published
   */
  Batch(StorePosition start, Entries entries, ByteSink buffer) {
    this.buffer = buffer;
    this.start = start;
    this.entries = entries;
    this.seq = start.seq();
    this.nextId = start.nextId();
  }

  /** The last commit, counting those in this batch. */
  public long seq() {
    return seq;
  }

  /** The id that the next new object gets. */
  public long nextId() {
    return nextId;
  }

  /** Starts a commit, and returns its number. */
  public long commit() {
    written.add(new Written(++seq, new IdSet(), new LongList()));
    return seq;
  }

  /**
   * Has the current commit create these objects, with the next ids.
   *
   * @param drafts must not change until the batch is published or discarded
   * @param resolver gives the ids for their stand-ins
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

  /** Replaces an object that {@code current}, at {@code version}, is the latest record of. */
  public void rewrite(ObjectRecord current, long version, ObjectRecord next) {
    rewrites.merge(
        current.id(),
        new Rewrite(new BeforeImage(current, version), next),
        (first, last) -> new Rewrite(first.before(), next));
    put(next, new long[0]);
    written.get(written.size() - 1).ids().add(next.id());
    written.get(written.size() - 1).rewritten().add(next.id());
  }

  /** The record that this batch gives an existing object, if any. */
  public @Nullable ObjectRecord rewritten(long id) {
    Rewrite rewrite = rewrites.get(id);
    return rewrite == null ? null : rewrite.after();
  }

  /** Sets ids aside for a transaction, and returns the first. They are doomed until revealed. */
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

  /**
   * Makes staged objects part of the current commit.
   *
   * @param linked the older objects that they refer to
   */
  public void reveal(long ticket, IdSet staged, IdSet linked) {
    idChanges.revealed().addAll(staged);
    written.get(written.size() - 1).ids().addAll(staged);
    linkedWhileStaged.addAll(linked);
    putEntry(
        Entries.key(LatestRecords.TICKET_PREFIX, ticket),
        staged.writeTo(new ByteSink().putUnsigned(seq)));
  }

  /** In a mirror: goes on to a commit of the service that it copies. */
  public void follow(long upstreamSeq) {
    if (upstreamSeq > seq) {
      seq = upstreamSeq;
      written.add(new Written(seq, new IdSet(), new LongList()));
    }
  }

  /**
   * In a mirror: stores a copy, which stays doomed until it is revealed. The ids below it count as
   * given out.
   */
  public void stageCopy(ObjectRecord record) {
    idChanges.skipped().addRange(nextId, record.id());
    nextId = Math.max(nextId, record.id() + 1);
    idChanges.hidden().add(record.id());
    put(record, record.references());
  }

  /** In a mirror: makes copies readable, as part of the current commit if there is one. */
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

  public void deleteEntry(String key) {
    writes.deleteEntry(key);
  }

  /** An entry as this batch leaves it. */
  public @Nullable ByteSource entry(String key) {
    byte[] pending = writes.entries().get(key);
    if (pending != null) {
      return Entries.open(key, pending);
    }
    return writes.deletedEntries().contains(key) ? null : entries.find(key);
  }

  /** Runs under the store's lock when the batch is durable, as it becomes visible. */
  public void onPublish(Runnable action) {
    onPublish.add(action);
  }

  /** Runs under the store's lock when it is certain that the batch was not written. */
  public void onDiscard(Runnable action) {
    onDiscard.add(action);
  }

  /** For listeners: the references that its records add. */
  public void forEachLink(LinkVisitor visitor) {
    links.forEach(some -> some.accept(visitor));
  }

  /** For listeners: whether it has new objects with references, or changes those of old ones. */
  public boolean hasLinks() {
    return !links.isEmpty();
  }

  /** For listeners: what the objects that it reveals refer to. */
  public IdSet linkedWhileStaged() {
    return linkedWhileStaged;
  }

  /** For listeners: the targets of the references that it removes. */
  public IdSet cut() {
    return cut;
  }

  /** For listeners: its commits, in order. */
  public List<Written> written() {
    return written;
  }

  /** For listeners: the staged objects that it commits. */
  public IdSet revealedIds() {
    return idChanges.revealed();
  }

  /** For listeners: the records that it deletes. */
  public IdSet sweptIds() {
    return idChanges.swept();
  }

  /** For listeners: the existing objects that it changes, ascending. */
  public Set<Long> rewrittenIds() {
    return rewrites.keySet();
  }

  /** For listeners: the existing objects that the batch changes, as they were before it. */
  public List<BeforeImage> beforeImages() {
    return rewrites.values().stream().map(Rewrite::before).toList();
  }

  long recordBytes() {
    return recordBytes;
  }

  boolean isEmpty() {
    return writes.isEmpty()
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

  /** Nobody sees the versions inside a batch, so only an object's first and last are compared. */
  void findLinksAndCuts() {
    for (Rewrite rewrite : rewrites.values()) {
      long[] before = rewrite.before().record().references();
      long[] after = rewrite.after().references();
      if (!Arrays.equals(before, after)) {
        IdSet old = IdSet.of(before);
        IdSet kept = IdSet.of(after);
        cut.addAll(old.minus(kept));
        link(rewrite.after().id(), kept.minus(old).toArray());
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
