package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainHistory;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.OptionalLong;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Lists commits, their changes and the versions of objects, in small pages. */
public final class LogClient implements Actor {
  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  private final World world;
  private final TracedCalls calls;
  private final SeededRandom random;
  private final Model model;
  private final PlainHistory history;

  public LogClient(World world, TracedCalls calls) {
    this.world = world;
    this.calls = calls;
    this.random = world.random();
    this.model = world.model();
    this.history = world.history();
  }

  @Override
  public void act() {
    if (world.canWaitForWriter()) {
      switch (random.below(3)) {
        case 0 -> commits();
        case 1 -> changes(PastClient.anyState(world), random.oneOf(1, 2, 5, 100));
        default -> versions(anyObject(), random.oneOf(1, 2, 100));
      }
    }
  }

  private long anyObject() {
    SmallIdSet written = model.writtenBy(random.pick(history.now().states()));
    return random.pick(
        written.isEmpty() || random.oneIn(10) ? model.gone().plus(model.readable()) : written);
  }

  private void commits() {
    CommitRange range = new CommitRange(anyBound(), anyBound(), random.oneOf(1, 3, 100));
    int mark = history.mark();
    long after = range.after().orElse(-1);
    long latest = model.seq();
    calls
        .make(
            range::toString,
            () -> world.engine().history().commits(range),
            failure ->
                failure.code() == ErrorCode.NOT_FOUND
                    ? after > latest
                    : failure.code() == ErrorCode.EXPIRED
                        && after >= 0
                        && after < history.now().oldest())
        .ifPresent(
            told -> {
              List<Long> seqs = told.stream().map(LoggedCommit::seq).toList();
              Violation.require(
                  history.since(mark).stream().anyMatch(it -> seqs.equals(listed(range, it))),
                  WRONG,
                  () -> seqs + " are listed, with " + history.since(mark));
              told.forEach(history.log()::check);
              world.countIf(!told.isEmpty(), Situation.COMMITS_LISTED);
            });
  }

  private OptionalLong anyBound() {
    return random.oneIn(2) ? OptionalLong.empty() : OptionalLong.of(PastClient.anyState(world));
  }

  /** Returns null if the range must be refused. */
  private static @Nullable List<Long> listed(CommitRange range, Keeping keeping) {
    long after = range.after().orElse(keeping.oldest());
    return after < keeping.oldest() || after > keeping.seq()
        ? null
        : LongStream.rangeClosed(after + 1, keeping.seq())
            .filter(seq -> seq < range.before().orElse(Long.MAX_VALUE))
            .boxed()
            .sorted(
                range.after().isPresent()
                    ? Comparator.<Long>naturalOrder()
                    : Comparator.<Long>reverseOrder())
            .limit(range.limit())
            .toList();
  }

  private void changes(long seq, int limit) {
    SmallIdSet goneBefore = model.gone().copy();
    Keeping first = history.now();
    int erasureMark = history.erasures().mark();
    List<Long> objects = new ArrayList<>();
    List<Long> sets = new ArrayList<>();
    String next = null;
    do {
      String after = next;
      CommitChanges page =
          calls
              .make(
                  () -> "changes of " + seq + " after " + after,
                  () -> world.engine().history().changesOf(seq, after, limit),
                  failure ->
                      failure.code() == ErrorCode.NOT_FOUND
                          ? seq > first.seq()
                          : failure.code() == ErrorCode.EXPIRED && seq <= history.now().oldest())
              .orElse(null);
      if (page == null) {
        return;
      }
      Violation.require(
          seq > first.oldest()
              && page.commit().seq() == seq
              && page.changes().size() + page.members().size() <= limit,
          WRONG,
          () -> "this page is not due: " + page);
      history.log().check(page.commit());
      page.changes().forEach(change -> objects.add(checked(change, seq, erasureMark)));
      page.members().forEach(change -> sets.add(checked(change, seq)));
      world.countIf(after != null, Situation.CHANGES_PAGED);
      next = page.next();
    } while (next != null);
    checkListed(objects, model.writtenBy(seq).minus(goneBefore));
    checkListed(
        sets,
        model.setsEver().filter(set -> model.membersChangedAt(set, seq) == seq).minus(goneBefore));
  }

  /** Only what was collected meanwhile may be left out. */
  private void checkListed(List<Long> listed, SmallIdSet due) {
    Violation.requireEqual(
        WRONG,
        "what the commit has changed",
        listed,
        due.filter(id -> listed.contains(id) || !model.gone().contains(id)).toList());
  }

  private long checked(CommitChanges.Change change, long seq, int erasureMark) {
    long id = change.id();
    Map<String, Value> before = change.before();
    Violation.requireEqual(WRONG, "the type of " + id, change.type(), model.object(id, seq).type());
    Violation.requireEqual(
        WRONG, "whether " + id + " is new", before == null, !model.existed(id, seq - 1));
    history.erasures().checkFields(id, seq, erasureMark, change.after());
    if (before != null) {
      history.erasures().checkFields(id, seq - 1, erasureMark, before);
    }
    return id;
  }

  private long checked(CommitChanges.Membership change, long seq) {
    SmallIdSet before = model.members(change.set(), seq - 1);
    SmallIdSet after = model.members(change.set(), seq);
    Violation.requireEqual(
        WRONG,
        "a change of members",
        change,
        new CommitChanges.Membership(
            change.set(), after.minus(before).toList(), before.minus(after).toList()));
    world.count(Situation.MEMBERSHIP_CHANGE_LISTED);
    return change.set();
  }

  private void versions(long id, int limit) {
    int mark = history.mark();
    int erasureMark = history.erasures().mark();
    List<Long> listed = new ArrayList<>();
    OptionalLong next = OptionalLong.empty();
    do {
      OptionalLong before = next;
      Versions page =
          calls
              .make(
                  () -> "versions of " + id + " before " + before,
                  () -> world.engine().history().versionsOf(id, before, limit),
                  failure ->
                      world.isSnapshotOverflow(failure)
                          || (failure.code() == ErrorCode.NOT_FOUND && model.gone().contains(id)))
              .orElse(null);
      if (page == null) {
        return;
      }
      Violation.require(
          page.type().equals(model.latest(id).type()) && page.versions().size() <= limit,
          WRONG,
          () -> "this page is not due: " + page);
      for (Versions.Version version : page.versions()) {
        listed.add(version.seq());
        history.erasures().checkFields(id, version.seq(), erasureMark, version.fields());
        checkCommitOf(version, history.since(mark).get(0));
      }
      world.countIf(before.isPresent(), Situation.VERSIONS_PAGED);
      next = page.next();
    } while (next.isPresent());
    checkVersions(id, listed, history.since(mark));
  }

  private void checkCommitOf(Versions.Version version, Keeping first) {
    LoggedCommit commit = version.commit();
    Violation.require(
        commit == null
            ? version.seq() <= history.now().oldest()
            : version.seq() > first.oldest() && commit.seq() == version.seq(),
        WRONG,
        () -> version + " has the wrong commit");
    if (commit != null) {
      history.log().check(commit);
    }
  }

  /** A version must be listed if it was kept all the time, and may be if it was at any time. */
  private void checkVersions(long id, List<Long> listed, List<Keeping> during) {
    NavigableSet<Long> may = new TreeSet<>();
    NavigableSet<Long> must = versionsIn(id, during.get(0));
    for (Keeping keeping : during) {
      NavigableSet<Long> kept = versionsIn(id, keeping);
      may.addAll(kept);
      must.retainAll(kept);
    }
    may.removeIf(version -> !must.contains(version) && !listed.contains(version));
    Violation.requireEqual(
        WRONG, "the list of versions of " + id, listed, List.copyOf(may.descendingSet()));
    Violation.require(!listed.isEmpty(), WRONG, () -> "object " + id + " has no version");
  }

  private NavigableSet<Long> versionsIn(long id, Keeping keeping) {
    return keeping.states().stream()
        .filter(state -> model.existed(id, state))
        .map(state -> model.object(id, state).version())
        .collect(Collectors.toCollection(TreeSet::new));
  }
}
