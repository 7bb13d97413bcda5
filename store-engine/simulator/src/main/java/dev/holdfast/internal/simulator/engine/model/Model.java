package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The expected content of the store: every version of every object, and the collected ids. */
public final class Model {
  public static final long ROOTS = StoredObject.ROOTS_ID;

  private record Version(StoredObject object, SmallIdSet references) {}

  /** The versions of each object, oldest first. */
  private final Map<Long, List<Version>> versions;

  /** The members of each set, by the commit that changed them. */
  private final Map<Long, NavigableMap<Long, SmallIdSet>> memberships;

  private final SmallIdSet sets;
  private final SmallIdSet erased;
  private final IndexChecks indexes = new IndexChecks(this);

  /** By commit, the objects whose counter it incremented. */
  private final Map<Long, SmallIdSet> increments = new HashMap<>();

  private final SmallIdSet gone = new SmallIdSet();
  private final SmallIdSet issuedIds = SmallIdSet.of(ROOTS);
  private final Set<Long> issuedStamps = new HashSet<>();
  private SmallIdSet readable = new SmallIdSet();
  private @Nullable SmallIdSet rooted;
  private long seq;

  public Model() {
    versions = new HashMap<>();
    memberships = new HashMap<>();
    sets = new SmallIdSet();
    erased = new SmallIdSet();
    put(new StoredObject(ROOTS, "Roots", 0, Map.of()));
  }

  private Model(Model whole, SmallIdSet erased) {
    versions = whole.versions;
    memberships = whole.memberships;
    sets = whole.sets;
    seq = whole.seq;
    this.erased = erased;
  }

  /** Returns the states for reading, with nothing but the references of some objects. */
  Model withErased(SmallIdSet ids) {
    return ids.isEmpty() ? this : new Model(this, ids);
  }

  public long seq() {
    return seq;
  }

  /** Returns the ids that are committed and not collected, with the roots object; not a copy. */
  public SmallIdSet readable() {
    return readable;
  }

  /** Returns the collected ids, not a copy. */
  public SmallIdSet gone() {
    return gone;
  }

  /** Returns the ids that the roots reach now, with the roots object; not a copy. */
  public SmallIdSet rooted() {
    if (rooted == null) {
      rooted = reach(SmallIdSet.of(ROOTS), seq);
    }
    return rooted;
  }

  /** Returns the readable objects that the roots do not reach. */
  public SmallIdSet unrooted() {
    return readable.minus(rooted());
  }

  public boolean existed(long id, long atSeq) {
    return find(id, atSeq) != null;
  }

  public StoredObject object(long id, long atSeq) {
    StoredObject object = require(id, atSeq).object();
    return erased.contains(id)
        ? new StoredObject(
            id, object.type(), object.version(), PlainErasures.restOf(object.fields()))
        : object;
  }

  /** Returns the first commit after the given one that wrote an object, or the greatest number. */
  public long replacedAt(long id, long atSeq) {
    for (Version version : versions.getOrDefault(id, List.of())) {
      if (version.object().version() > atSeq) {
        return version.object().version();
      }
    }
    return Long.MAX_VALUE;
  }

  /** Returns the objects that a commit created or updated. */
  public SmallIdSet writtenBy(long commit) {
    return readable.plus(gone).filter(id -> replacedAt(id, commit - 1) == commit);
  }

  /**
   * Returns what the versions and memberships of these states refer to, but for the latest ones.
   */
  SmallIdSet referencesReplacedSince(List<Long> states) {
    NavigableSet<Long> kept = new TreeSet<>(states);
    SmallIdSet targets = new SmallIdSet();
    for (List<Version> all : versions.values()) {
      for (int i = 1; i < all.size(); i++) {
        if (!kept.subSet(all.get(i - 1).object().version(), all.get(i).object().version())
            .isEmpty()) {
          targets.addAll(all.get(i - 1).references());
        }
      }
    }
    sets.forEach(
        set ->
            kept.headSet(membersChangedAt(set, seq))
                .forEach(state -> targets.addAll(members(set, state))));
    return targets;
  }

  public StoredObject latest(long id) {
    return object(id, seq);
  }

  /** Returns the readable indexed sets. */
  public SmallIdSet sets() {
    return sets.intersection(readable);
  }

  /** Returns all sets that were ever committed, not a copy. */
  public SmallIdSet setsEver() {
    return sets;
  }

  public IndexChecks indexes() {
    return indexes;
  }

  /** Returns the members as of the given commit, not a copy. Only a set has any. */
  public SmallIdSet members(long set, long atSeq) {
    Map.Entry<Long, SmallIdSet> last = lastMembership(set, atSeq);
    return last == null ? new SmallIdSet() : last.getValue();
  }

  /** Returns the last commit up to the given one in which members came or went, or 0. */
  public long membersChangedAt(long set, long atSeq) {
    Map.Entry<Long, SmallIdSet> last = lastMembership(set, atSeq);
    return last == null ? 0 : last.getKey();
  }

  /** Returns the last commit up to the given one that changed the object or its members. */
  long changedAt(long id, long atSeq) {
    return Math.max(object(id, atSeq).version(), membersChangedAt(id, atSeq));
  }

  /** Returns the ids that the sources referred to or had as members, as of the given commit. */
  public SmallIdSet references(SmallIdSet sources, long atSeq) {
    SmallIdSet targets = inFields(sources, atSeq);
    sources.intersection(sets).forEach(set -> targets.addAll(members(set, atSeq)));
    return targets;
  }

  /** As {@link #references}, without members. A fetch shows and follows only these. */
  public SmallIdSet inFields(SmallIdSet sources, long atSeq) {
    SmallIdSet targets = new SmallIdSet();
    sources.forEach(id -> targets.addAll(require(id, atSeq).references()));
    return targets;
  }

  public SmallIdSet reach(SmallIdSet from, long atSeq) {
    return reach(from, atSeq, Integer.MAX_VALUE);
  }

  /** Returns the given objects and all objects within {@code depth} references of them. */
  public SmallIdSet reach(SmallIdSet from, long atSeq, int depth) {
    return reach(from, depth, level -> references(level, atSeq));
  }

  /** As {@link #reach}, without going from a set to its members. */
  SmallIdSet reachByFields(SmallIdSet from, long atSeq, int depth) {
    return reach(from, depth, level -> inFields(level, atSeq));
  }

  private static SmallIdSet reach(SmallIdSet from, int depth, UnaryOperator<SmallIdSet> next) {
    SmallIdSet reached = from.copy();
    SmallIdSet level = from;
    for (int i = 0; i < depth && !level.isEmpty(); i++) {
      level = next.apply(level).minus(reached);
      reached.addAll(level);
    }
    return reached;
  }

  /** Notes that an id was given out. Returns false if it was given out before. */
  boolean issueId(long id) {
    boolean fresh = !issuedIds.contains(id);
    issuedIds.add(id);
    return fresh;
  }

  /** Notes that a stamp was given out. Returns false if it was given out before. */
  public boolean issueStamp(long stamp) {
    return issuedStamps.add(stamp);
  }

  public void collect(SmallIdSet ids) {
    gone.addAll(ids);
    readable = readable.minus(ids);
  }

  /** Applies the change sets in order as the next commit. {@code ids} maps their labels to ids. */
  public void commit(List<ChangeSet> parts, Map<String, Long> ids) {
    CommitEffect effect = new CommitEffect(this, seq, parts, ids);
    seq++;
    rooted = null;
    parts.stream()
        .flatMap(part -> part.update().stream())
        .filter(update -> update.increment().containsKey(PlainUndo.COUNTER))
        .forEach(update -> noteIncrement(update.id()));
    effect.objects().values().forEach(this::put);
    effect
        .members()
        .forEach(
            (set, members) -> {
              if (!members.equals(members(set, seq))) {
                memberships.computeIfAbsent(set, id -> new TreeMap<>()).put(seq, members);
              }
            });
  }

  /** Notes that the last commit has added to an object's counter, or has taken that back. */
  public void noteIncrement(long id) {
    increments.computeIfAbsent(seq, commit -> new SmallIdSet()).add(id);
  }

  boolean wasIncremented(long id, long commit) {
    SmallIdSet ids = increments.get(commit);
    return ids != null && ids.contains(id);
  }

  private void put(StoredObject object) {
    versions
        .computeIfAbsent(object.id(), id -> new ArrayList<>())
        .add(new Version(object, SmallIdSet.referencesIn(object.fields())));
    readable.add(object.id());
    if (object.type().equals(IndexDefinition.SET_TYPE)) {
      sets.add(object.id());
    }
  }

  private Map.@Nullable Entry<Long, SmallIdSet> lastMembership(long set, long atSeq) {
    NavigableMap<Long, SmallIdSet> all = memberships.get(set);
    return all == null ? null : all.floorEntry(atSeq);
  }

  private Version require(long id, long atSeq) {
    Version version = find(id, atSeq);
    if (version == null) {
      throw new Violation(
          Violation.Kind.WRONG_ANSWER, "object " + id + " did not exist at seq " + atSeq);
    }
    return version;
  }

  private @Nullable Version find(long id, long atSeq) {
    List<Version> all = versions.getOrDefault(id, List.of());
    for (int i = all.size() - 1; i >= 0; i--) {
      if (all.get(i).object().version() <= atSeq) {
        return all.get(i);
      }
    }
    return null;
  }
}
