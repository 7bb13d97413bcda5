package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.CreatedIds;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Drafts;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.Labels;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.NumberedObjects;
import dev.holdfast.internal.engine.format.ValueWriter;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.sets.SetIndexes;
import dev.holdfast.internal.engine.state.RequestChecks;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A change set that the client's thread has checked and encoded as far as it can without the store.
 *
 * <p>Its labels are numbered: first the labels that it creates, in order, then the labels that it
 * only mentions. In a draft, {@code ~number} stands for the label's id. {@link NumberedObjects}
 * come encoded, with the numbers that they have in their whole commit.
 */
final class PreparedChanges {
  // Estimates of the heap that staged updates take.
  private static final int READ_BYTES = 40;
  private static final int NAME_BYTES = 64;
  private static final int UPDATE_BYTES = 256;
  private static final int HEAP_PER_STORED_BYTE = 4;

  private final ChangeSet changes;
  private final Labels labels;

  /** The index of each label in {@link #mentions}. */
  private final Map<String, Integer> mentioned = new HashMap<>();

  private final List<Mention> mentions = new ArrayList<>();
  private final Drafts drafts;
  private final @Nullable NumberedObjects numbered;
  private final IdSet newSets;
  private final LongList linked = new LongList();
  private final ByteSink updateValues = new ByteSink();
  private final ValueWriter updateChecker =
      new ValueWriter(updateValues, NameDictionary.none(), this::idOf);
  private final Map<Long, StubSet> stubs = new HashMap<>();
  private Stubs.@Nullable Pin pin;
  private PlannedMembers plannedMembers = PlannedMembers.NONE;
  private Map<Long, Set<String>> counters = Map.of();

  /** The object that is being checked: its id, or {@code ~position} if it is new. */
  private long current;

  private long line;
  private long updateBytes;

  /** The first use of a label that the change set does not create. */
  record Mention(String label, long line) {
    LabelException undefined() {
      return new LabelException(LabelException.Problem.UNDEFINED, label, line);
    }
  }

  PreparedChanges(ChangeSet changes, NameDictionary names) {
    this.changes = changes;
    this.numbered =
        changes.create() instanceof NumberedObjects objects && objects.drafts().names() == names
            ? objects
            : null;
    if (numbered != null) {
      this.labels = numbered.labels();
      this.drafts = numbered.drafts();
      adopt(numbered);
    } else {
      List<NewObject> objects = List.copyOf(changes.create());
      this.labels = Labels.of(objects);
      this.drafts = new Drafts(names, this::idOf);
      encode(objects);
    }
    this.newSets = drafts.sets();
    newSets.forEach(this::checkIndexes);
    changes.members().forEach(this::check);
    changes.queries().forEach(check -> updateBytes += bytesOf(check));
    line = 0;
    changes.update().forEach(this::check);
    current = StoredObject.ROOTS_ID;
    changes.roots().values().forEach(this::check);
    count(changes.roots().keySet());
    updateBytes += (long) changes.read().size() * READ_BYTES;
  }

  static LabelException repeated(NewObject object) {
    return new LabelException(LabelException.Problem.REPEATED, object.label(), object.line());
  }

  /** Estimates the heap that a query takes while it waits for a commit. */
  static long bytesOf(QueryCheck check) {
    Search search = check.search();
    ByteSink params = new ByteSink();
    new ValueWriter(params, NameDictionary.none(), reference -> {}).writeFields(search.params());
    long texts =
        (long) search.query().length()
            + Objects.toString(search.type(), "").length()
            + Objects.toString(search.after(), "").length();
    long ids = (long) check.ids().size() + (search.among() == null ? 0 : search.among().size());
    return UPDATE_BYTES + (texts + params.size() + ids * Long.BYTES) * Character.BYTES;
  }

  /** Returns the refusal with the place that caused it in front of its message. */
  static StoreException at(String place, StoreException refusal) {
    return new StoreException(refusal.code(), place + ": " + refusal.getMessage(), refusal);
  }

  ChangeSet changes() {
    return changes;
  }

  Labels labels() {
    return labels;
  }

  Drafts drafts() {
    return drafts;
  }

  /** The positions of the new objects that are indexed sets. */
  IdSet newSets() {
    return newSets;
  }

  /** Takes memberships as sets of ids, for a change set that has none of its own. */
  void planMembers(PlannedMembers members) {
    plannedMembers = members;
  }

  /** Names by object the fields whose change counts as an increment, even if it sets them. */
  void planCounters(Map<Long, Set<String>> fields) {
    counters = fields;
  }

  Map<Long, Set<String>> counters() {
    return counters;
  }

  PlannedMembers plannedMembers() {
    return plannedMembers;
  }

  List<Mention> mentions() {
    return mentions;
  }

  /** Gets scions for the references into peers. Returns their pin, or null if there are none. */
  Stubs.@Nullable Pin acquire(Stubs table) {
    pin = stubs.isEmpty() ? null : table.acquire(stubs);
    return pin;
  }

  /** Refuses the changes if a peer did not give the scions. */
  void checkAcquired() {
    if (pin != null) {
      pin.check();
    }
  }

  /** The references into peers by object, if the first new object gets {@code firstId}. */
  Map<Long, StubSet> stubsByObject(long firstId) {
    Map<Long, StubSet> byId = new HashMap<>();
    stubs.forEach((key, each) -> byId.put(key < 0 ? firstId + ~key : key, each));
    return byId;
  }

  /** The existing objects that the values refer to. */
  long[] linked() {
    return linked.toArray();
  }

  /** The existing objects that the change set refers to, updates, has read or has searched. */
  long[] named() {
    return namedExceptLinksTo(id -> false);
  }

  /** As {@link #named}, without some of the objects that are only referred to. */
  long[] namedExceptLinksTo(LongPredicate leftOut) {
    long[] named =
        new long
            [linked.size()
                + changes.update().size()
                + changes.read().size()
                + changes.queries().size()];
    int next = 0;
    for (int i = 0; i < linked.size(); i++) {
      if (!leftOut.test(linked.get(i))) {
        named[next++] = linked.get(i);
      }
    }
    for (Update update : changes.update()) {
      named[next++] = update.id();
    }
    for (ObjectVersion read : changes.read()) {
      named[next++] = read.id();
    }
    for (QueryCheck check : changes.queries()) {
      named[next++] = check.search().id();
    }
    return next == named.length ? named : Arrays.copyOf(named, next);
  }

  boolean refersToPeers() {
    return !stubs.isEmpty();
  }

  /** The heap that the updates, reads and roots take while they wait for a commit. */
  long updateBytes() {
    return updateBytes;
  }

  /** Returns the position of a label among the new objects, or -1. */
  int positionOf(String label) {
    return labels.positionOf(label);
  }

  /** Maps each stand-in in the drafts to its id, given the ids of the {@link #mentions}. */
  LongUnaryOperator resolver(long firstId, long[] ofMentions) {
    int created = drafts.size();
    if (numbered == null) {
      return standIn ->
          ~standIn < created ? firstId + ~standIn : ofMentions[(int) ~standIn - created];
    }
    long first = numbered.firstNumber();
    return standIn ->
        ~standIn >= first && ~standIn < first + created
            ? firstId + ~standIn - first
            : ofMentions[Objects.requireNonNull(mentioned.get(Labels.ofNumber(~standIn)))];
  }

  /** The objects that a registered client holds once its commit is accepted. */
  IdSet createdOrLinked(long firstId) {
    IdSet ids = IdSet.of(linked());
    ids.addRange(firstId, firstId + drafts.size());
    return ids;
  }

  /** The ids for the answer, if the first new object got {@code firstId}. */
  Map<String, Long> ids(long firstId) {
    return new CreatedIds(labels, firstId);
  }

  private void encode(List<NewObject> objects) {
    for (int position = 0; position < objects.size(); position++) {
      if (labels.positionOf(labels.at(position)) != position) {
        throw repeated(objects.get(position));
      }
    }
    for (NewObject object : objects) {
      line = object.line();
      current = ~(long) drafts.size();
      try {
        RequestChecks.name("label", object.label());
        drafts.add(RequestChecks.name("type", object.type()), object.fields());
        drafts.checkLastSize();
      } catch (StoreException e) {
        throw at(line > 0 ? "line " + line : StoreException.quote("new:" + object.label()), e);
      }
    }
  }

  /** Notes the links, mentions and stubs of objects that came encoded. */
  private void adopt(NumberedObjects objects) {
    long first = objects.firstNumber();
    for (int position = 0; position < drafts.size(); position++) {
      for (int i = 0, count = drafts.referenceCount(position); i < count; i++) {
        long target = drafts.reference(position, i);
        if (target >= 0) {
          link(target);
        } else if (~target < first || ~target >= first + drafts.size()) {
          mention(Labels.ofNumber(~target));
        }
      }
    }
    drafts.forEachPeerReference(
        (position, reference) -> {
          current = ~(long) position;
          idOf(reference);
        });
  }

  /** Returns the label's index among the mentions. */
  private int mention(String label) {
    Integer place = mentioned.get(label);
    if (place == null) {
      place = mentions.size();
      mentioned.put(RequestChecks.name("label", label), place);
      mentions.add(new Mention(label, line));
    }
    return place;
  }

  private void checkIndexes(long position) {
    Draft draft = drafts.get((int) position);
    draft.resolve(standIn -> 1);
    try {
      SetIndexes.definedIn(draft.committed(1, 0).fields(drafts.names()));
    } catch (StoreException e) {
      long where = numbered == null ? changes.create().get((int) position).line() : 0;
      throw at(
          where > 0 ? "line " + where : StoreException.quote("new:" + labels.at((int) position)),
          e);
    }
  }

  private void check(MemberChange change) {
    line = change.line();
    try {
      idOf(local(change.set()));
      change.add().forEach(member -> idOf(local(member)));
      Set<Value> added = change.remove().isEmpty() ? Set.of() : new HashSet<>(change.add());
      for (Value member : change.remove()) {
        // A removal is no link, and its object need not exist.
        if (local(member) instanceof Value.NewRef created) {
          idOf(created);
        }
        if (added.contains(member)) {
          throw StoreException.invalid("an object is in both \"add\" and \"remove\" of one entry");
        }
      }
    } catch (StoreException e) {
      throw at(line > 0 ? "line " + line : "members", e);
    }
  }

  private static Value.Reference local(Value value) {
    if (value instanceof Value.NewRef
        || (value instanceof Value.Ref ref && ref.id() >= 0 && ref.id() < IdSet.ID_LIMIT)) {
      return (Value.Reference) value;
    }
    throw StoreException.invalid("a set and its members must be objects of this service");
  }

  private void check(Update update) {
    current = update.id();
    try {
      update.set().values().forEach(this::check);
      update.append().values().forEach(elements -> check(new Value.Array(elements)));
      update.increment().values().forEach(amount -> check(Value.of(amount)));
      if (update.condition() instanceof Condition.Expect expect) {
        // A reference that is only compared is no link, and its target need not exist.
        updateValues.clear();
        new ValueWriter(updateValues, NameDictionary.none(), reference -> {})
            .writeFields(expect.fields());
        updateBytes += (long) updateValues.size() * HEAP_PER_STORED_BYTE;
      }
      updateBytes += UPDATE_BYTES;
      count(update.set().keySet());
      count(update.unset());
      count(update.append().keySet());
      count(update.increment().keySet());
    } catch (StoreException e) {
      throw at("update of object " + update.id(), e);
    }
  }

  private void count(Collection<String> names) {
    for (String name : names) {
      updateBytes += NAME_BYTES + (long) name.length() * Character.BYTES;
    }
  }

  private void check(Value value) {
    updateValues.clear();
    updateChecker.write(value);
    updateBytes += (long) updateValues.size() * HEAP_PER_STORED_BYTE;
  }

  private long idOf(Value.Reference reference) {
    if (reference instanceof Value.NewRef newRef) {
      int position = labels.positionOf(newRef.label());
      return ~(position >= 0 ? position : (long) labels.size() + mention(newRef.label()));
    }
    if (reference instanceof Value.PeerRef peerRef) {
      if (peerRef.id() <= StoredObject.ROOTS_ID || peerRef.id() >= IdSet.ID_LIMIT) {
        throw StoreException.invalid(
            "reference to object " + peerRef.id() + " of a peer, which is no possible id");
      }
      stubs.computeIfAbsent(current, key -> new StubSet()).add(peerRef);
      return peerRef.id();
    }
    return link(((Value.Ref) reference).id());
  }

  private long link(long id) {
    if (id <= StoredObject.ROOTS_ID) {
      throw StoreException.invalid(
          "reference to object " + id + "; ids start at 1, and object 0 only holds the roots");
    }
    linked.add(id);
    return id;
  }
}
