package dev.holdfast.internal.client.sets;

import dev.holdfast.internal.client.instances.LentChanges;
import dev.holdfast.internal.client.instances.MemberEdits;
import dev.holdfast.internal.client.instances.MemberList;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.TreeNode;
import dev.holdfast.internal.client.instances.WriteObserver;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.query.TypedQuery;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The objects that only this program knows as they are: those that a transaction has changed or
 * added to a set, or the members of a set that is not stored. It gives new objects ids above all
 * real ones. Not thread-safe.
 */
final class LocalObjects implements WriteObserver, Encoder {
  private static final long FIRST_NEW = IdSet.ID_LIMIT - (1L << Integer.SIZE);

  /** Up to this many objects, each query looks for writes by reflection, which spring no trap. */
  private static final int FEW = 64;

  private final Mapping mapping;

  /** Null for a transaction, which has the members of each set apart. */
  private final @Nullable MemberList unstoredSet;

  /** The workspace that stored objects are read in. An unstored set takes the first it meets. */
  private @Nullable ObjectSpace space;

  private final WeakReference<LocalObjects> self = new WeakReference<>(this);
  private final List<Enhanced> created = new ArrayList<>();
  private final IdentityHashMap<Enhanced, Long> newIds = new IdentityHashMap<>();

  /** The stored instances that the transaction's workspace does not have. */
  private final Map<Long, Enhanced> foreign = new HashMap<>();

  private final Map<Class<?>, IdSet> changedByClass = new HashMap<>();
  private final Map<List<?>, LocalIndex> indexes = new HashMap<>();
  private @Nullable TypedQuery unnoticed;
  private int changesSeen;
  private boolean isOutdated;

  /** For a set that is not stored. */
  LocalObjects(Mapping mapping, MemberList members) {
    this.mapping = mapping;
    this.unstoredSet = members;
  }

  private LocalObjects(ObjectSpace space) {
    this.mapping = space.mapping();
    this.unstoredSet = null;
    this.space = space;
  }

  /** Returns null if the transaction has no changes. The caller holds the workspace's lock. */
  static @Nullable LocalObjects of(ObjectSpace space, TypedQuery query) {
    notice(space, query);
    if (!space.isWriting() || space.changed().isEmpty()) {
      return null;
    }
    LocalObjects objects =
        space.changed().observer() instanceof LocalObjects known && !known.isOutdated
            ? known
            : new LocalObjects(space);
    space.changed().observe(objects);
    objects.classifyChanges(space.changed().objects());
    return objects;
  }

  static boolean isNew(long id) {
    return id >= FIRST_NEW;
  }

  /** Finds the changes that sprang no trap, as far as they may concern a query. */
  private static void notice(ObjectSpace space, TypedQuery query) {
    if (space.isWriting() && !query.names().isEmpty()) {
      if (space.reflectedWrites().size() <= FEW || space.session().options().exactReflection()) {
        space.reflectedWrites().adoptAll();
      }
      if (query.mayChangeInPlace()) {
        LentChanges.notice(space);
      }
    }
  }

  /** Makes a set that is not stored see the changes to the stored objects that it reaches. */
  void noticeFor(TypedQuery query) {
    unnoticed = query;
  }

  /** Returns the workspace, ready to show stored objects. */
  ObjectSpace noticedSpace() {
    ObjectSpace known = Objects.requireNonNull(space);
    TypedQuery query = unnoticed;
    if (query != null) {
      unnoticed = null;
      known.lockedAsOwner(() -> notice(known, query));
    }
    return known;
  }

  Mapping mapping() {
    return mapping;
  }

  @Nullable ObjectSpace space() {
    return space;
  }

  /** Whether this is the bookkeeping of a transaction, which sees all writes to stored objects. */
  boolean isOfTransaction() {
    return unstoredSet == null;
  }

  /** Notes that a commit has taken one of the new objects, whose id here then means nothing. */
  void outdate() {
    isOutdated = true;
  }

  boolean isOutdated() {
    return isOutdated;
  }

  /** How many instances this keeps alive. */
  int size() {
    return created.size() + foreign.size();
  }

  @Override
  public void written(long id) {
    indexes.values().forEach(index -> index.outdate(id));
  }

  void added(Enhanced member) {
    if (!indexes.isEmpty()) {
      written(idOf(member));
    }
  }

  @Override
  public Value reference(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    return state != null && PeerIds.isInPeer(state.id())
        ? state.space().session().peers().comparable(state.id())
        : Value.ref(idOf(object));
  }

  long idOf(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    if (state != null && state.id() >= 0) {
      space = space == null ? state.space() : space;
      if (state.space().session() == space.session()) {
        if (state.space() != space || !isOfTransaction()) {
          foreign.put(state.id(), object);
        }
        return state.id();
      }
    }
    Long id = newIds.get(object);
    if (id == null) {
      id = FIRST_NEW + created.size();
      created.add(object);
      newIds.put(object, id);
      NewObjectWatch.begin(object, self, id);
    }
    return id;
  }

  /** Returns null for a stored object that has no instance. */
  @Nullable Enhanced instance(long id) {
    if (isNew(id)) {
      return created.get((int) (id - FIRST_NEW));
    }
    Enhanced known = foreign.get(id);
    return known == null && space != null && isOfTransaction()
        ? space.identities().instance(id)
        : known;
  }

  /** The changed stored objects of a class. The sets are not copies, and only grow. */
  List<IdSet> changedOf(Class<?> type) {
    List<IdSet> ids = new ArrayList<>(1);
    changedByClass.forEach(
        (changed, some) -> {
          if (type.isAssignableFrom(changed)) {
            ids.add(some);
          }
        });
    return ids;
  }

  /**
   * Returns the objects of a class that may have the values which a query demands by {@code =}.
   * Returns null if it demands none, or if all objects are better looked at.
   */
  @Nullable IdSet candidates(Class<?> type, TypedQuery query, Map<String, Value> parameters) {
    if (space != null && space.session().options().exactReflection()) {
      return null;
    }
    LocalIndex.Demand demand = LocalIndex.Demand.of(query.own());
    if (demand.fields().isEmpty()) {
      return null;
    }
    LocalIndex index =
        indexes.computeIfAbsent(
            List.of(type, demand.fields()),
            unused -> new LocalIndex(this, type, demand.fields(), all()));
    return index.find(demand.values(), parameters);
  }

  /** Lets the workspace swap out again what a long query has brought back. */
  void makeRoom() {
    if (space != null && isOfTransaction()) {
      space.makeRoom();
    }
  }

  static boolean areFew(long objects) {
    return objects <= FEW;
  }

  private IdSet all() {
    IdSet all = IdSet.union(changedByClass.values());
    if (unstoredSet != null) {
      unstoredSet.toList().forEach(member -> all.add(idOf(member)));
    } else if (space != null) {
      for (MemberEdits edits : space.changed().members().values()) {
        all.addAll(edits.added());
        edits.created().toList().forEach(member -> all.add(idOf(member)));
      }
    }
    return all;
  }

  /** A changed node counts as a change of its collection. */
  private void classifyChanges(List<Enhanced> changed) {
    for (; changesSeen < changed.size(); changesSeen++) {
      Object object = changed.get(changesSeen);
      object = object instanceof TreeNode node ? node.collection() : object;
      ObjectState state = ObjectState.of(object);
      if (state != null) {
        changedByClass.computeIfAbsent(object.getClass(), unused -> new IdSet()).add(state.id());
      }
    }
  }
}
