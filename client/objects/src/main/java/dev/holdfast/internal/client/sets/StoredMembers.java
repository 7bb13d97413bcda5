package dev.holdfast.internal.client.sets;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.NotAvailableOfflineException;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.instances.MemberEdits;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.ReferenceDecoder;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.query.MemberClass;
import dev.holdfast.internal.client.query.TypedQuery;
import dev.holdfast.internal.client.session.DeclaredIndexes;
import dev.holdfast.internal.client.session.IndexUpdates;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.TransactionReads;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.query.Criterion;
import dev.holdfast.internal.engine.query.Expression;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The members of a stored set, as one workspace's transaction sees them: those in its snapshot, and
 * its {@link MemberEdits}. Guarded by the workspace's lock.
 */
final class StoredMembers implements MemberSource, Encoder {
  /** The most ids in one request or one answer. */
  static final int MOST_IDS = 8_192;

  private static final String TARGETS = "holdfast_targets";

  private final ObjectState set;
  private final ObjectSpace space;
  private final MemberType type;
  private @Nullable MemberClass memberClass;
  private boolean isKeptUp;
  private Findings findings = new Findings(0);

  /** What a write has found out, so that a loop need not ask again at each turn. */
  private static final class Findings {
    final int transaction;

    /** The edited objects whose membership in the snapshot is known, and how many are members. */
    final IdSet asked = new IdSet();

    long members;

    /** A search, and the cursor up to which all its matches are hidden. */
    @Nullable Search search;

    @Nullable String hiddenUpTo;

    Findings(int transaction) {
      this.transaction = transaction;
    }
  }

  StoredMembers(ObjectState set, MemberType type) {
    this.set = set;
    this.space = set.space();
    this.type = type;
  }

  ObjectSpace space() {
    return space;
  }

  @Override
  public <T extends @Nullable Object> T use(Supplier<T> call) {
    return space.locked(
        () -> {
          space.session().checkOpen();
          space.traps().beforeLoad();
          return ClientFailures.translating(call);
        });
  }

  @Override
  public MemberClass memberClass() {
    if (!type.isDeclared() && (!type.isKnown() || set.typeArguments() != null)) {
      findType();
    }
    MemberClass known = memberClass;
    if (known == null || known.type() != type.described()) {
      known = MemberClass.of(space.mapping(), type.described());
      memberClass = known;
    }
    if (!isKeptUp) {
      keepUp();
    }
    return known;
  }

  @Override
  public Object moment() {
    return space.reads();
  }

  @Override
  public boolean mayChange() {
    return space.isWriting();
  }

  @Override
  public Answer answer(Question question) {
    TypedQuery query = memberClass().query(question.text());
    Search search =
        Search.in(PeerIds.local(set.id()), query.text())
            .withParams(query.encode(question.values(), space.mapping(), this));
    LocalObjects objects = PeerIds.isInPeer(set.id()) ? null : LocalObjects.of(space, query);
    if (objects == null) {
      return new Answer(query, search, this, null);
    }
    MemberEdits edits =
        Objects.requireNonNullElseGet(edits(), () -> new MemberEdits(type.expected()));
    LocalMatches local = new LocalMatches(objects, query, question, edits, this);
    local.hideAffected(this, search);
    return new Answer(query, search, this, local.isEmpty() ? null : local);
  }

  @Override
  public long size() {
    memberClass();
    Search counting = all().withLimit(0).withCount(true);
    MemberEdits edits = edits();
    if (edits == null) {
      return count(counting);
    }
    Findings known = findings();
    IdSet unasked = IdSet.union(List.of(edits.added(), edits.removed())).minus(known.asked);
    known.members += countAmong(counting, unasked);
    known.asked.addAll(unasked);
    return count(counting) - known.members + edits.added().size() + edits.created().size();
  }

  @Override
  public boolean contains(Enhanced object) {
    MemberEdits edits = edits();
    long id = idOf(object);
    if (edits != null && (edits.created().contains(object) || edits.concerns(id))) {
      return !edits.removed().contains(id);
    }
    return id >= 0 && countAmong(all().withLimit(0).withCount(true), IdSet.of(id)) > 0;
  }

  @Override
  public boolean add(List<Enhanced> objects) {
    space.beforeChange(set);
    if (!type.isKnown()) {
      findType();
    }
    objects.forEach(this::admit);
    memberClass();
    IdSet ids = idsOf(objects);
    boolean isAnyNew = ids != null && countMembers(ids).orElse(0) < ids.size();
    MemberEdits edits = beginEdits();
    if (ids != null) {
      edits.added().addAll(ids);
      edits.removed().removeAll(ids);
    }
    for (Enhanced object : objects) {
      isAnyNew |= idOf(object) < 0 && edits.created().add(object);
      if (space.changed().observer() instanceof LocalObjects local) {
        local.added(object);
      }
    }
    return isAnyNew;
  }

  @Override
  public boolean remove(List<Enhanced> objects) {
    space.beforeChange(set);
    IdSet ids = idsOf(objects);
    boolean isAnyMember = ids != null && countMembers(ids).orElse(1) > 0;
    for (Enhanced object : objects) {
      MemberEdits edits = edits();
      isAnyMember |= edits != null && edits.created().contains(object);
      drop(object);
    }
    return isAnyMember;
  }

  @Override
  public void drop(Enhanced member) {
    space.beforeChange(set);
    long id = idOf(member);
    MemberEdits edits = id >= 0 ? beginEdits() : edits();
    if (edits != null) {
      edits.created().remove(member);
      if (id >= 0) {
        edits.added().remove(id);
        edits.removed().add(id);
      }
    }
  }

  @Override
  public void clear() {
    space.beforeChange(set);
    IdSet members = new IdSet();
    collect(all(), space.reads()::peekIds, members);
    if (!members.isEmpty() || edits() != null) {
      MemberEdits edits = beginEdits();
      edits.removed().addAll(members);
      edits.removed().addAll(edits.added());
      edits.added().clear();
      edits.created().clear();
    }
  }

  @Override
  public boolean handOut(Enhanced match) {
    MemberEdits edits = edits();
    long id = idOf(match);
    if (id < 0
        ? edits == null || !edits.created().contains(match)
        : edits != null && edits.removed().contains(id)) {
      return false;
    }
    space.traps().handOut(match);
    return true;
  }

  /** Encodes a parameter for the service, where nothing refers to a new object or to the roots. */
  @Override
  public Value reference(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    if (state == null || state.space().session() != space.session()) {
      return Value.ref(StoredObject.ROOTS_ID);
    } else if (PeerIds.base(state.id()) == PeerIds.base(set.id())) {
      return Value.ref(PeerIds.local(state.id()));
    } else if (PeerIds.isInPeer(set.id())) {
      throw new HoldfastException(
          state + " cannot be a parameter of a query on " + set + ", which is in another service");
    }
    return space.session().peers().comparable(state.id());
  }

  SetStatus status() {
    memberClass();
    return space.inServiceOf(set.id(), TransactionReads::indexes);
  }

  QueryResult query(Search search) {
    return space.inServiceOf(set.id(), (reads, id) -> reads.query(search));
  }

  QueryResult queryIds(Search search) {
    return space.inServiceOf(set.id(), (reads, id) -> reads.queryIds(search));
  }

  long count(Search counting) {
    return queryIds(counting).matches().count().orElseThrow();
  }

  long countAmong(Search counting, IdSet ids) {
    return inChunks(ids).mapToLong(some -> count(counting.withAmong(some))).sum();
  }

  /** Returns those of the objects that are members in the snapshot. */
  IdSet among(IdSet ids) {
    IdSet members = new IdSet();
    inChunks(ids).forEach(some -> collect(all().withAmong(some), this::queryIds, members));
    return members;
  }

  /** Finds the members that meet some criteria of a search, and refer to one of the targets. */
  void findReferrers(
      Search search, List<Criterion> criteria, Expression reference, IdSet targets, IdSet found) {
    List<Criterion> all = new ArrayList<>(criteria);
    all.add(
        new Criterion.Check(
            Criterion.Operator.IN, List.of(reference, new Expression.Parameter(TARGETS))));
    Search referrers = Search.in(search.id(), new Criterion.And(all).toString());
    inChunks(targets)
        .forEach(
            some -> {
              Map<String, Value> parameters = new HashMap<>(search.params());
              parameters.put(TARGETS, new Value.Array(some.stream().map(Value::ref).toList()));
              collect(referrers.withParams(parameters), this::queryIds, found);
            });
  }

  /** Returns the workspace's instance of a member, given its id in the set's service. */
  Enhanced instance(long local) {
    long id = PeerIds.base(set.id()) + local;
    ObjectState known =
        space.reads().mode() == TransactionReads.Mode.LOOSE ? space.stateOf(id) : null;
    // Outside a transaction an instance keeps its values, which may not be those that matched.
    if (known != null && known.record() != null && known.version() != space.peek(id).version()) {
      space.hollow(known);
    }
    return ReferenceDecoder.instance(space, id, type.expected(), () -> space.peek(id).type());
  }

  /** Where to start a search, given that a member which is hidden once stays hidden. */
  @Nullable String hiddenUpTo(Search search) {
    return search.equals(findings().search) ? findings().hiddenUpTo : search.after();
  }

  void noteHiddenUpTo(Search search, String cursor) {
    findings().search = search;
    findings().hiddenUpTo = cursor;
  }

  private Findings findings() {
    if (findings.transaction != space.transactionNumber()) {
      findings = new Findings(space.transactionNumber());
    }
    return findings;
  }

  private void findType() {
    type.declare(set, DeclaredIndexes.in(space.peek(set.id()).fields()));
    if (!type.isKnown()) {
      Search first = all().withLimit(1);
      List<Long> sample;
      try {
        sample =
            space.inServiceOf(set.id(), (reads, unused) -> reads.peekIds(first)).matches().ids();
      } catch (NotAvailableOfflineException unknown) {
        return;
      }
      for (long id : sample) {
        List<Class<?>> classes =
            space.mapping().types().objectClasses(space.peek(PeerIds.base(set.id()) + id).type());
        type.infer(classes.size() == 1 ? classes.get(0) : Object.class);
      }
    }
  }

  /** A replica waits for a write, since the server may refuse all commits of a reader. */
  private void keepUp() {
    IndexUpdates upkeep = space.session().indexes();
    boolean isOwn = !PeerIds.isInPeer(set.id()) && space.past() == null;
    if (isOwn
        && !upkeep.isFinished(set.id())
        && type.described() != Object.class
        && (space.isWriting() || !space.session().numbering().isReplica())) {
      upkeep.keepUp(
          set.id(),
          () -> space.peek(set.id()).toStored(),
          record -> type.declaration(space, DeclaredIndexes.in(record.fields())));
    }
    isKeptUp = !isOwn || upkeep.isFinished(set.id());
  }

  private void admit(Enhanced member) {
    type.admit(member);
    ObjectState state = ObjectState.of(member);
    if (state != null && state.space().session() != space.session()) {
      throw new MappingException(
          "a " + member.getClass().getName() + " belongs to another store; add a copy", null);
    }
    if (state != null) {
      state.requirePresent();
    }
  }

  /**
   * Counts the members among some objects, without depending on the answer. It is empty on a
   * replica that lacks the members, which may add and remove all the same.
   */
  private OptionalLong countMembers(IdSet ids) {
    try {
      return OptionalLong.of(countKnownMembers(ids));
    } catch (NotAvailableOfflineException unknown) {
      return OptionalLong.empty();
    }
  }

  private long countKnownMembers(IdSet ids) {
    MemberEdits edits = edits();
    IdSet unedited = edits == null ? ids : ids.minus(edits.added()).minus(edits.removed());
    Search counting = all().withLimit(0).withCount(true);
    return (edits == null ? 0 : ids.intersection(edits.added()).size())
        + inChunks(unedited)
            .map(some -> space.reads().peekIds(counting.withAmong(some)))
            .mapToLong(result -> result.matches().count().orElseThrow())
            .sum();
  }

  /** Returns null if none of them is stored. */
  private @Nullable IdSet idsOf(List<Enhanced> objects) {
    IdSet ids = null;
    for (Enhanced object : objects) {
      if (idOf(object) >= 0) {
        ids = ids == null ? new IdSet() : ids;
        ids.add(idOf(object));
      }
    }
    return ids;
  }

  /** Returns an object's id in the set's service, or a negative number if it has none there. */
  private long idOf(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    return state == null
            || state.space().session() != space.session()
            || PeerIds.base(state.id()) != PeerIds.base(set.id())
        ? -1
        : PeerIds.local(state.id());
  }

  private @Nullable MemberEdits edits() {
    Map<Long, MemberEdits> all = space.changed().members();
    return all.isEmpty() ? null : all.get(set.id());
  }

  private MemberEdits beginEdits() {
    MemberEdits edits = edits();
    if (edits == null) {
      memberClass();
      edits = new MemberEdits(type.expected());
      space.changed().members().put(set.id(), edits);
    }
    return edits;
  }

  private Search all() {
    return Search.in(PeerIds.local(set.id()), "");
  }

  private static void collect(Search search, Function<Search, QueryResult> service, IdSet found) {
    String after = null;
    do {
      Matches page = service.apply(search.withLimit(MOST_IDS).withAfter(after)).matches();
      page.ids().forEach(found::add);
      after = page.next();
    } while (after != null);
  }

  private static Stream<List<Long>> inChunks(IdSet ids) {
    IdSet rest = ids.copy();
    return Stream.generate(() -> LongList.boxed(rest.take(MOST_IDS)))
        .takeWhile(it -> !it.isEmpty());
  }
}
