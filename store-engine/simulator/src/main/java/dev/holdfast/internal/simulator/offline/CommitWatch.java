package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.lang.reflect.Proxy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Stands before the server, and shows the state before and after each commit to the checks. */
final class CommitWatch {
  private final Supplier<ObjectService> server;
  private final WorkChecks checks;
  private final SituationCounts counts;

  /** The objects that staged changes name. The request that commits them does not. */
  private final Set<Long> staged = new TreeSet<>();

  CommitWatch(Supplier<ObjectService> server, WorkChecks checks, SituationCounts counts) {
    this.server = server;
    this.checks = checks;
    this.counts = counts;
  }

  ObjectService service() {
    return (ObjectService)
        Proxy.newProxyInstance(
            ObjectService.class.getClassLoader(),
            new Class<?>[] {ObjectService.class},
            (proxy, method, arguments) -> {
              Supplier<@Nullable Object> call =
                  () -> LossyLink.invoke(server.get(), method, arguments);
              return switch (method.getName()) {
                case "commit" -> commit(changesAmong(arguments), call);
                case "commitAll" ->
                    commitAll(
                        ((List<?>) arguments[0]).stream().map(KeyedCommit.class::cast).toList());
                case "stage" -> {
                  addNamedBy(changesAmong(arguments), staged);
                  yield call.get();
                }
                default -> call.get();
              };
            });
  }

  private @Nullable Object commit(ChangeSet changes, Supplier<@Nullable Object> call) {
    Set<Long> named = new TreeSet<>(staged);
    addNamedBy(changes, named);
    Rooms before = read(named);
    Object result = call.get();
    checks.applied(before, read(named));
    return result;
  }

  /** Nobody can read the states inside a series, so they are worked out from its changes. */
  private List<CommitResult> commitAll(List<KeyedCommit> series) {
    Set<Long> named = new TreeSet<>();
    series.forEach(commit -> addNamedBy(commit.changes(), named));
    Rooms rooms = read(named);
    long seq = server.get().info().seq();
    List<CommitResult> results = server.get().commitAll(series);
    counts.countIf(results.size() > 1, OfflineSituation.SERIES_OF_SEVERAL_COMMITS);
    counts.countIf(results.size() < series.size(), OfflineSituation.SERIES_CUT_SHORT);
    Map<String, Long> ids = new HashMap<>();
    for (int i = 0; i < results.size(); i++) {
      ids.putAll(results.get(i).ids());
      if (results.get(i).seq() > seq) {
        Rooms next = rooms.after(series.get(i).changes(), ids);
        checks.applied(rooms, next);
        rooms = next;
      }
    }
    Rooms real = read(named);
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER, "the members after a series", real.members(), rooms.members());
    for (long id : real.objects().keySet()) {
      if (!rooms.labelOf(id).isEmpty()) {
        Violation.requireEqual(
            Violation.Kind.WRONG_ANSWER,
            "room " + id + " after a series",
            real.fieldsOf(id),
            rooms.fieldsOf(id));
      }
    }
    return results;
  }

  /** Reads what the roots and the named objects reach. */
  private Rooms read(Set<Long> named) {
    Map<Long, Map<String, Value>> objects = new TreeMap<>();
    readFrom(StoredObject.ROOTS_ID, objects);
    named.forEach(id -> readFrom(id, objects));
    Map<String, Value> hub = new Rooms(objects, Set.of()).fieldsOfHub();
    Set<Long> members =
        hub.get(AssetQueries.SET) instanceof Value.Ref set
            ? new AssetQueries(server.get(), null, set.id()).members()
            : Set.of();
    members.forEach(id -> readFrom(id, objects));
    return new Rooms(objects, members);
  }

  private void readFrom(long id, Map<Long, Map<String, Value>> objects) {
    try {
      if (!objects.containsKey(id)) {
        server
            .get()
            .fetch(FetchRequest.of(id).withDepth(FetchRequest.ALL))
            .objects()
            .forEach(object -> objects.put(object.id(), object.fields()));
      }
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
    }
  }

  private static ChangeSet changesAmong(Object[] arguments) {
    return (ChangeSet) (arguments[0] instanceof ChangeSet ? arguments[0] : arguments[1]);
  }

  private static void addNamedBy(ChangeSet changes, Set<Long> ids) {
    changes.create().forEach(object -> FieldDeltas.forEachTarget(object.fields(), ids::add));
    for (MemberChange change : changes.members()) {
      Stream.concat(change.add().stream(), change.remove().stream())
          .forEach(member -> ids.addAll(Values.referencedIds(member)));
    }
    for (Update update : changes.update()) {
      ids.add(update.id());
      FieldDeltas.forEachTarget(update.set(), ids::add);
      update
          .append()
          .forEach(
              (field, more) ->
                  FieldDeltas.forEachTarget(Map.of(field, new Value.Array(more)), ids::add));
    }
  }
}
