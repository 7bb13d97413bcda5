package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.Changes;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.Graph;
import dev.holdfast.internal.store.Holder;
import dev.holdfast.internal.store.NewObject;
import dev.holdfast.internal.store.Retainers;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;

/** Compares what the engine says with the model. */
final class Answers {
  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  private Answers() {}

  static void checkNewIds(Model model, ChangeSet changes, Map<String, Long> ids) {
    Violation.requireEqual(
        WRONG,
        "the list of labels",
        List.copyOf(ids.keySet()),
        changes.create().stream().map(NewObject::label).toList());
    ids.values()
        .forEach(
            id ->
                Violation.require(
                    model.issueId(id), WRONG, () -> "id " + id + " was given out twice"));
  }

  /** A graph is the right part of one commit's state. Returns its objects and frontier. */
  static Ids checkGraph(Model model, FetchRequest request, Graph graph, long seq) {
    Violation.requireEqual(WRONG, "the graph's seq", graph.seq(), seq);
    Ids sent = new Ids();
    for (StoredObject object : graph.objects()) {
      checkObject(model, object, seq);
      sent.add(object.id());
    }
    Ids named = Ids.of(request.ids());
    Ids inRange = model.reach(named, seq, request.depth());
    Violation.require(
        sent.minus(inRange).isEmpty() && sent.size() == Math.min(inRange.size(), request.limit()),
        WRONG,
        () -> "the graph has " + sent + " out of " + inRange);
    Ids frontier = Ids.of(graph.frontier().stream().map(Graph.Edge::id).toList());
    Violation.requireEqual(
        WRONG, "the frontier", frontier, model.references(sent, seq).plus(named).minus(sent));
    return sent.plus(frontier);
  }

  static void checkObject(Model model, StoredObject object, long seq) {
    Violation.requireEqual(WRONG, "an object read", object, model.object(object.id(), seq));
  }

  /** Whether a fetch has a reason not to find what it names. */
  static boolean justifyNotFound(
      Model model, FetchRequest request, long seq, StoreException failure) {
    return failure.code() == ErrorCode.NOT_FOUND
        && request.ids().stream()
            .anyMatch(id -> model.gone().contains(id) || !model.existed(id, seq));
  }

  /**
   * @param watched the objects that the caller cared for from the question to the answer
   */
  static void checkChanges(Model model, long since, long askedAtSeq, Ids watched, Changes changes) {
    long seq = changes.seq();
    Violation.require(
        seq >= askedAtSeq && seq <= model.seq(), WRONG, () -> "changes end at seq " + seq);
    Ids missed =
        watched
            .intersection(model.readable())
            .filter(id -> model.existed(id, seq) && model.object(id, seq).version() > since)
            .minus(Ids.of(changes.changed()));
    Violation.require(
        missed.isEmpty(),
        Violation.Kind.BROKEN_PROMISE,
        () -> "changes since " + since + " miss " + missed);
  }

  static void checkOnlyChanged(Model model, long since, Changes changes) {
    Ids unchanged = Ids.of(changes.changed()).filter(id -> model.latest(id).version() <= since);
    Violation.require(
        unchanged.isEmpty(), WRONG, () -> unchanged + " have not changed since " + since);
  }

  /**
   * A path is real, and none is shorter from a root or from what a replica holds.
   *
   * @param alive what the model kept alive at that commit
   * @param held what replicas are known to have held then
   */
  static void checkRetainers(
      Model model, long id, long seq, Ids alive, Ids held, Retainers retainers) {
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
          model.references(Ids.of(path.get(i - 1)), seq).contains(path.get(i)),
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
    Ids starts = model.references(Ids.of(Model.ROOTS), seq).plus(held);
    Violation.require(
        path.size() == 1 || !model.reach(starts, seq, path.size() - 2).contains(id),
        WRONG,
        () -> path + " is no shortest path");
  }
}
