package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainQuery;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Uses sets without a lease: it pages through queries, and commits if their answers still hold. */
public final class SetClient implements Actor {
  /** A query's next page, and the commit and last row of the page before. */
  private record Paging(Search search, long seq, PlainQuery.Row after) {}

  private final World world;
  private final Model model;
  private final SeededRandom random;
  private final CommitTracker commits;
  private final CheckedQueries queries;
  private @Nullable Paging paging;
  private @Nullable QueryCheck lastAnswer;

  public SetClient(World world, TracedCalls calls, CommitTracker commits) {
    this.world = world;
    this.model = world.model();
    this.random = world.random();
    this.commits = commits;
    this.queries = new CheckedQueries(world, calls);
  }

  @Override
  public void act() {
    switch (model.sets().isEmpty() ? 0 : random.below(16)) {
      case 0, 1, 2, 3, 4 -> query();
      case 5 -> queries.members(null, model.seq(), null, TracedCalls.NEVER);
      case 6, 7, 8 -> queries.status(random.pick(model.sets()));
      case 9, 10 ->
          commits.start(
              ProposedCommit.of(
                  new RandomChangeSet(world).some().build(null).withQueries(takeLastAnswer()),
                  null));
      case 11 -> series();
      default -> commits.start(ProposedCommit.of(toggle(), null));
    }
  }

  private void query() {
    Paging before = paging;
    paging = null;
    Search search = before == null ? queries.search(model.rooted()) : before.search();
    long seq = model.seq();
    queries
        .query(
            new QueryRequest(search, queries.fetch(), true),
            seq,
            before == null ? null : before.after(),
            null,
            TracedCalls.NEVER)
        .map(QueryResult::matches)
        .ifPresent(
            matches -> {
              world.countIf(before != null && before.seq() < seq, Situation.NEXT_PAGE_AFTER_COMMIT);
              if (before == null) {
                lastAnswer = QueryCheck.of(search, seq, matches);
              }
              if (matches.next() != null && !random.oneIn(4)) {
                StoredObject last = model.object(matches.ids().get(matches.ids().size() - 1), seq);
                paging =
                    new Paging(
                        search.withAfter(matches.next()), seq, PlainQuery.rowOf(search, last));
              }
            });
  }

  private List<QueryCheck> takeLastAnswer() {
    List<QueryCheck> checks = Stream.ofNullable(lastAnswer).toList();
    lastAnswer = null;
    return checks;
  }

  /** Its commits check no versions, which a series would move on, so each can be repeated alone. */
  private void series() {
    if (!world.canWaitForWriter()) {
      return;
    }
    List<ChangeSet> series = new ArrayList<>();
    for (int i = random.between(2, 3); i > 0; i--) {
      ChangeSet.Builder changes = ChangeSet.builder().create("it", "Node", Map.of());
      new RandomSetEdits(world, changes, new SmallIdSet(), "n").any();
      changes.query(PlainQuery.answer(model, queries.search(model.rooted()), model.seq()));
      series.add(random.oneIn(3) ? toggle() : changes.build());
    }
    commits.sendSeries(series);
  }

  /** Adds or removes one member. Its query makes it conflict rather than change nothing. */
  private ChangeSet toggle() {
    long set = random.pick(model.sets());
    SmallIdSet members = model.members(set, model.seq());
    long id =
        random.pick(
            members.isEmpty() || random.oneIn(2)
                ? model.readable().minus(SmallIdSet.of(Model.ROOTS))
                : members);
    return ChangeSet.builder()
        .members(
            members.contains(id)
                ? MemberChange.removing(Value.ref(set), Value.ref(id))
                : MemberChange.adding(Value.ref(set), Value.ref(id)))
        .query(PlainQuery.answer(model, Search.in(set, "").withAmong(List.of(id)), model.seq()))
        .build();
  }
}
