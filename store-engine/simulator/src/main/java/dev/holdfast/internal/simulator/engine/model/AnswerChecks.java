package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Compares the engine's answers with the model. */
public final class AnswerChecks {
  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  private AnswerChecks() {}

  public static void checkNewIds(Model model, ChangeSet changes, Map<String, Long> ids) {
    Violation.requireEqual(
        WRONG,
        "the list of labels",
        List.copyOf(ids.keySet()),
        changes.create().stream().map(NewObject::label).toList());
    for (long id : ids.values()) {
      Violation.require(model.issueId(id), WRONG, () -> "id " + id + " was given out twice");
    }
  }

  /** Checks that a graph is the right part of one commit. Returns its objects and frontier. */
  public static SmallIdSet checkGraph(Model model, FetchRequest request, Graph graph, long seq) {
    Violation.requireEqual(WRONG, "the graph's seq", graph.seq(), seq);
    SmallIdSet sent = new SmallIdSet();
    for (StoredObject object : graph.objects()) {
      checkObject(model, object, seq);
      sent.add(object.id());
    }
    SmallIdSet named = SmallIdSet.of(request.ids());
    SmallIdSet inRange = model.reachByFields(named, seq, request.depth());
    Violation.require(
        sent.minus(inRange).isEmpty() && sent.size() == Math.min(inRange.size(), request.limit()),
        WRONG,
        () -> "the graph has " + sent + " out of " + inRange);
    SmallIdSet frontier = SmallIdSet.of(graph.frontier().stream().map(Graph.Edge::id).toList());
    Violation.requireEqual(
        WRONG, "the frontier", frontier, model.inFields(sent, seq).plus(named).minus(sent));
    return sent.plus(frontier);
  }

  public static void checkObject(Model model, StoredObject object, long seq) {
    Violation.requireEqual(
        WRONG,
        "an object read",
        new StoredObject(
            object.id(), object.type(), object.version(), PlainErasures.sorted(object.fields())),
        model.object(object.id(), seq));
  }

  /** Checks that the ranges take one who knows the members at {@code since} to those at the seq. */
  public static void checkMembers(Model model, MembersRequest request, Members page, long seq) {
    for (Members.Range range : page.ranges()) {
      Violation.require(
          model.membersChangedAt(range.set(), seq) > request.since(),
          WRONG,
          () -> range + " is listed without a change");
    }
    checkPastMembers(model, request, page, seq);
  }

  /** As {@link #checkMembers}, but a kept state may also list members that have not changed. */
  public static void checkPastMembers(Model model, MembersRequest request, Members page, long seq) {
    Violation.requireEqual(WRONG, "the seq of the members", page.seq(), seq);
    Violation.requireEqual(WRONG, "the next page of members", page.next(), null);
    Map<Long, SmallIdSet> known = new HashMap<>();
    request.sets().forEach(set -> known.put(set, model.members(set, request.since())));
    for (Members.Range range : page.ranges()) {
      Violation.require(known.containsKey(range.set()), WRONG, () -> range + " was not asked for");
      known.computeIfPresent(
          range.set(),
          (set, members) ->
              members
                  .filter(id -> id < range.from() || id >= range.to())
                  .plus(SmallIdSet.of(range.members())));
    }
    known.forEach(
        (set, members) -> {
          boolean isLeftOut =
              model.gone().contains(set)
                  && page.ranges().stream().noneMatch(range -> range.set() == set);
          if (!isLeftOut) {
            Violation.requireEqual(
                WRONG, "the membership of " + set, members, model.members(set, seq));
          }
        });
  }

  /** Returns whether the model explains why a fetch did not find an object that it named. */
  public static boolean justifyNotFound(
      Model model, FetchRequest request, long seq, StoreException failure) {
    return failure.code() == ErrorCode.NOT_FOUND
        && request.ids().stream()
            .anyMatch(id -> model.gone().contains(id) || !model.existed(id, seq));
  }

  /** Checks that no change is missed among the objects watched from question to answer. */
  public static void checkChanges(
      Model model, long since, long askedAtSeq, SmallIdSet watched, Changes changes) {
    long seq = changes.seq();
    Violation.require(
        seq >= askedAtSeq && seq <= model.seq(), WRONG, () -> "changes end at seq " + seq);
    SmallIdSet missed =
        watched
            .intersection(model.readable())
            .filter(id -> model.existed(id, seq) && model.changedAt(id, seq) > since)
            .minus(SmallIdSet.of(changes.changed()));
    Violation.require(
        missed.isEmpty(),
        Violation.Kind.BROKEN_PROMISE,
        () -> "changes since " + since + " miss " + missed);
  }

  public static void checkOnlyChanged(Model model, long since, Changes changes) {
    SmallIdSet unchanged =
        SmallIdSet.of(changes.changed()).filter(id -> model.changedAt(id, model.seq()) <= since);
    Violation.require(
        unchanged.isEmpty(), WRONG, () -> unchanged + " have not changed since " + since);
  }

  /**
   * Checks that a retainer path exists, and that no root or registered client has a shorter path.
   *
   * @param alive the objects that the model kept alive at that commit
   * @param held the objects that registered clients are known to have held then
   */
  public static void checkRetainers(
      Model model, long id, long seq, SmallIdSet alive, SmallIdSet held, Retainers retainers) {
    Holder holder = retainers.holder();
    if (holder == null) {
      Violation.require(
          !alive.contains(id), WRONG, () -> "object " + id + " is called garbage, but is alive");
      return;
    }
    List<Long> path = retainers.path();
    Violation.requireEqual(WRONG, "the end of the path", path.get(path.size() - 1), id);
    for (int i = 1; i < path.size(); i++) {
      Violation.require(
          model.references(SmallIdSet.of(path.get(i - 1)), seq).contains(path.get(i)),
          WRONG,
          () -> path + " is no path");
    }
    if (holder.kind() == Holder.Kind.ROOT) {
      Violation.requireEqual(
          WRONG,
          "root " + holder.name(),
          Value.ref(path.get(0)),
          model.object(Model.ROOTS, seq).fields().get(holder.name()));
    }
    SmallIdSet starts = model.references(SmallIdSet.of(Model.ROOTS), seq).plus(held);
    Violation.require(
        path.size() == 1 || !model.reach(starts, seq, path.size() - 2).contains(id),
        WRONG,
        () -> path + " is no shortest path");
  }
}
