package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.past.LogEntry;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.CommitEffect;
import dev.holdfast.internal.simulator.engine.model.IndexChecks;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainHistory;
import dev.holdfast.internal.simulator.engine.model.PlainLog;
import dev.holdfast.internal.simulator.engine.model.PlainUndo;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Undoes commits, undos too, and repeats a request whose outcome it does not know. In some seeds it
 * also edits one list often.
 */
public final class UndoClient implements Actor, UnannouncedCommit {
  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  private static final int LARGE_ATTEMPTS = 4;

  private final World world;
  private final TracedCalls calls;
  private final CommitTracker commits;
  private final Model model;
  private final PlainHistory history;
  private final int editOdds;
  private @Nullable Request request;
  private int keys;

  /** One undo under one key, through all its tries. */
  private final class Request {
    private final long commit;
    private final String key = "u" + ++keys;
    private final Provenance provenance =
        new Provenance(key, world.random().oneIn(2) ? null : "oops", null);
    private final Instant began = world.clock().instant();
    private final Keeping first = history.now();
    private final SmallIdSet goneBefore = model.gone().copy();
    private final int erasureMark = history.erasures().mark();
    private long madeAs;
    private boolean isRepeated;

    Request(long commit) {
      this.commit = commit;
    }

    /** Whether the test holds in any state that the service may have planned on. */
    boolean inSomeState(BiPredicate<Long, PlainUndo> test) {
      return Stream.of(goneBefore, model.gone())
          .anyMatch(
              gone ->
                  LongStream.rangeClosed(Math.max(first.seq(), commit), model.seq())
                      .anyMatch(state -> test.test(state, plan(commit, state, gone))));
    }
  }

  public UndoClient(World world, TracedCalls calls, CommitTracker commits) {
    this.world = world;
    this.calls = calls;
    this.commits = commits;
    this.model = world.model();
    this.history = world.history();
    this.editOdds = world.random().oneOf(0, 2);
    commits.expect(this);
  }

  @Override
  public void act() {
    if (world.random().oneIn(editOdds)) {
      RandomChangeSet edits = new RandomChangeSet(world);
      edits.editList();
      commits.start(ProposedCommit.of(edits.build(null), null));
    } else if (!model.sets().isEmpty() && world.random().oneIn(8)) {
      handOverKey(world.random().pick(model.sets()));
    } else if (world.random().oneIn(12)) {
      resetCounter();
    } else {
      undo();
    }
  }

  /** Increments a counter in one commit, and sets it in the next. */
  private void resetCounter() {
    SmallIdSet counted =
        model.rooted().filter(id -> model.latest(id).fields().containsKey(PlainUndo.COUNTER));
    if (counted.isEmpty()) {
      return;
    }
    Update update = Update.of(world.random().pick(counted), Condition.ALWAYS);
    for (Update each :
        List.of(
            update.withIncrement(PlainUndo.COUNTER, BigDecimal.ONE),
            update.withSet(PlainUndo.COUNTER, Value.of(world.random().below(3))))) {
      commits.start(ProposedCommit.of(ChangeSet.builder().update(each).build(), null));
    }
  }

  /** Frees the key of a member in one commit, and gives it to a new member in the next. */
  private void handOverKey(long set) {
    SmallIdSet keyed =
        model.members(set, model.seq()).filter(id -> model.latest(id).fields().containsKey("k"));
    if (keyed.isEmpty()) {
      return;
    }
    StoredObject member = model.latest(world.random().pick(keyed));
    ChangeSet.Builder freeing =
        ChangeSet.builder()
            .update(
                Update.of(member.id(), Condition.ALWAYS)
                    .withIncrement(PlainUndo.COUNTER, BigDecimal.ONE));
    if (world.random().oneIn(2)) {
      freeing.update(Update.of(member.id(), Condition.ALWAYS).withUnset("k"));
    } else {
      freeing.members(MemberChange.removing(Value.ref(set), Value.ref(member.id())));
    }
    ChangeSet.Builder taking =
        ChangeSet.builder()
            .create("heir", "Node", Map.of("k", Objects.requireNonNull(member.fields().get("k"))))
            .members(MemberChange.adding(Value.ref(set), Value.newRef("heir")));
    commits.start(ProposedCommit.of(freeing.build(), null));
    commits.start(ProposedCommit.of(taking.build(), null));
  }

  private void undo() {
    if (!world.canWaitForWriter()
        || (request == null && !history.now().hasWindow() && !world.random().oneIn(5))) {
      return;
    }
    Request next = request == null ? new Request(anyCommit()) : request;
    next.isRepeated = request != null;
    request = next;
    boolean[] isRefused = {false};
    Optional<CommitResult> answer =
        calls.make(
            () -> "undo " + next.commit + " as " + next.key,
            () -> world.engine().history().undo(next.commit, next.provenance, next.key),
            failure -> {
              isRefused[0] = next.madeAs == 0 && justifies(next, failure);
              return isRefused[0];
            });
    answer.ifPresent(result -> checkAnswer(next, result));
    if (isRefused[0] || (answer.isPresent() && (next.madeAs == 0 || !world.random().oneIn(8)))) {
      request = null;
    }
  }

  /** Gives up its request, whose key the service will forget. A write in doubt must show first. */
  @Override
  public void leave() {
    if (request != null) {
      undo();
      request = null;
    }
  }

  @Override
  public boolean isNext() {
    Request open = request;
    if (open == null || open.madeAs != 0) {
      return false;
    }
    long seq = model.seq() + 1;
    ByteSource logged = world.service().store().entries().find(LogEntry.keyOf(seq));
    // If the window has ended meanwhile, it is the one commit that no client has claimed.
    return logged == null
        ? !commits.anyOpen()
        : LogEntry.read(seq, logged).provenance().author().equals(open.key);
  }

  @Override
  public boolean mayBeNext() {
    return request != null && request.madeAs == 0 && !world.service().kept().lists(model.seq() + 1);
  }

  @Override
  public void apply() {
    Request open = Objects.requireNonNull(request);
    long state = model.seq();
    Violation.require(
        open.commit > open.first.oldest() && open.commit <= state,
        WRONG,
        () -> "commit " + open.commit + " is not kept");
    PlainUndo undo = new PlainUndo(model, open.commit, state, model.gone(), this::madeOf);
    ChangeSet changes = undo.changes();
    world
        .trace()
        .add(() -> open.key + " must be seq " + (state + 1) + " " + TraceWording.of(changes));
    Violation.requireEqual(
        WRONG,
        "where an undo has passed over later changes",
        undo.dueConflicts(),
        new SmallIdSet());
    Violation.requireEqual(
        WRONG,
        "what an undo has brought back from erasure",
        undo.concerned()
            .intersection(history.erasures().surelyErased(open.commit - 1, open.erasureMark)),
        new SmallIdSet());
    SmallIdSet lost = ProposedCommit.of(changes, null).linked().intersection(model.gone());
    Violation.require(
        lost.isEmpty(), Violation.Kind.LOST_OBJECT, () -> "an undo needs the collected " + lost);
    SmallIdSet unrooted = model.unrooted();
    model.commit(List.of(changes), Map.of());
    undo.counters().forEach(model::noteIncrement);
    model.indexes().checkUnique();
    open.madeAs = model.seq();
    history
        .log()
        .add(
            PlainLog.Kind.UNDO,
            open.provenance.withNote(
                Objects.requireNonNullElse(
                    open.provenance.note(), "undo of commit " + open.commit)),
            open.began,
            world.clock().instant());
    undo.situations().forEach(world::count);
    count(open, unrooted.intersects(model.rooted()));
  }

  private void count(Request open, boolean hasRelinked) {
    world.countIf(hasRelinked, Situation.UNDO_RELINKED);
    world.countIf(
        hasRelinked && world.service().phase() == CollectorStatus.Phase.MARKING,
        Situation.UNDO_RELINKED_DURING_MARKING);
    world.countIf(open.madeAs > open.first.seq() + 1, Situation.UNDO_RACED_COMMITS);
    world.countIf(
        history.log().kindOf(open.commit) == PlainLog.Kind.STAGED, Situation.STAGED_COMMIT_UNDONE);
    world.countIf(history.log().kindOf(open.commit) == PlainLog.Kind.UNDO, Situation.UNDO_UNDONE);
  }

  /** Reads a field as the undo has left it, unless that state is gone already. */
  private Optional<Value> madeOf(long id, String field) {
    long seq = model.seq() + 1;
    if (seq < world.service().seq() && !world.service().kept().keeps(seq)) {
      return Optional.empty();
    }
    try (View view = world.engine().parts().tables().past().view(seq, View.FETCH)) {
      return Optional.ofNullable(view.decode(id).fields().get(field));
    }
  }

  /** Favours the last commits, and those whose undo would give two members one key. */
  private long anyCommit() {
    long latest = model.seq();
    if (!model.sets().isEmpty() && world.random().oneIn(3)) {
      for (long commit = latest; commit > Math.max(history.now().oldest(), latest - 12); commit--) {
        ChangeSet changes = plan(commit, latest, model.gone()).changes();
        if (IndexChecks.hasDuplicate(new CommitEffect(model, latest, List.of(changes), Map.of()))) {
          return commit;
        }
      }
    }

    return Math.max(
        world.random().oneIn(2) ? latest - world.random().below(5) : PastClient.anyState(world), 1);
  }

  private PlainUndo plan(long commit, long state, SmallIdSet gone) {
    return new PlainUndo(model, commit, state, gone, (id, field) -> Optional.empty());
  }

  private void checkAnswer(Request open, CommitResult result) {
    if (open.madeAs != 0) {
      Violation.requireEqual(
          Violation.Kind.LOST_COMMIT,
          "the number of the undo " + open.key,
          result.seq(),
          open.madeAs);
      world.countIf(open.isRepeated, Situation.UNDO_REPEATED);
      return;
    }
    world.count(Situation.UNDO_CHANGED_NOTHING);
    Violation.require(
        open.commit > open.first.oldest()
            && result.seq() <= model.seq()
            && open.inSomeState(
                (state, undo) -> !undo.changes().writes() && undo.dueConflicts().isEmpty()),
        Violation.Kind.LOST_COMMIT,
        () -> "the undo " + open.key + " has changed nothing");
  }

  private boolean justifies(Request open, StoreException refusal) {
    if (open.isRepeated && refusal.getMessage().contains("stay refused")) {
      // A refusal is remembered under the key, but not its reason.
      return true;
    }
    if (refusal instanceof DuplicateKeyException duplicate) {
      world.count(Situation.UNDO_MET_DUPLICATE);
      return open.inSomeState(
          (state, undo) ->
              undo.hasChoice()
                  || IndexChecks.justify(
                      new CommitEffect(model, state, List.of(undo.changes()), Map.of()),
                      open.goneBefore,
                      duplicate));
    }
    if (refusal instanceof CommitConflictException
        && !refusal.getMessage().contains("cannot be undone")) {
      // An undo that prepares the keys of many members gives up after a few lost races.
      return model.seq() - open.first.seq() >= LARGE_ATTEMPTS
          && open.inSomeState((state, undo) -> !undo.changes().members().isEmpty());
    }
    if (refusal instanceof CommitConflictException conflict) {
      world.count(Situation.UNDO_CONFLICT);
      Set<Situation> met = plan(open.commit, model.seq(), model.gone()).situations();
      Stream.of(Situation.UNDO_PARTLY_BACK, Situation.UNDO_MET_ASSIGNMENT)
          .filter(met::contains)
          .forEach(world::count);
      SmallIdSet named =
          SmallIdSet.of(conflict.conflicts().stream().map(ObjectVersion::id).toList());
      return !named.isEmpty()
          && open.inSomeState(
              (state, undo) ->
                  named.minus(undo.allowedConflicts()).isEmpty()
                      && undo.dueConflicts().minus(named).minus(model.gone()).isEmpty());
    }
    if (refusal.code() == ErrorCode.EXPIRED && refusal.getMessage().contains("were erased")) {
      world.count(Situation.UNDO_MET_ERASURE);
      return open.inSomeState((state, undo) -> needsErased(open.commit, state, undo));
    }
    return refusal.code() == ErrorCode.NOT_FOUND
        ? open.commit > open.first.seq()
        : refusal.code() == ErrorCode.EXPIRED && open.commit <= history.now().oldest();
  }

  private boolean needsErased(long commit, long state, PlainUndo undo) {
    SmallIdSet targets = ProposedCommit.of(undo.changes(), null).linked();
    model
        .setsEver()
        .forEach(
            set ->
                targets.addAll(model.members(set, commit - 1).minus(model.members(set, commit))));
    SmallIdSet linked = model.reach(targets, state);
    return LongStream.of(commit - 1, commit, state)
            .anyMatch(
                seq ->
                    history
                        .erasures()
                        .maybeErased(seq)
                        .plus(withRest(undo.concerned(), seq))
                        .intersects(undo.concerned()))
        || !withRest(linked, state).minus(history.rootedAt(state)).isEmpty();
  }

  /** Returns those of the objects whose last values had been erased in a state. */
  private SmallIdSet withRest(SmallIdSet ids, long seq) {
    return ids.filter(id -> model.object(id, seq).fields().containsKey(History.ERASED));
  }
}
