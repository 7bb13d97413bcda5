package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.testing.merge.Element;
import dev.holdfast.internal.testing.merge.IntendedChange;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Compares what each commit does on the server with what its author meant. */
final class WorkChecks {
  /** A commit, and what has happened to it since it was made. */
  private static final class Fate {
    final RoomWork work;

    /** The conflicts that its replica's resolver has decided. */
    final List<MergeConflict> decided = new ArrayList<>();

    /** Whether its replica has retried a commit, which may change what this one builds on. */
    boolean reordered;

    Fate(RoomWork work) {
      this.work = work;
    }
  }

  private final Map<String, Fate> fates = new LinkedHashMap<>();
  private final Identities identities = new Identities();
  private final AssetChecks assets;

  /** For the label of each room, the commit that last made it unreachable. */
  private final Map<String, RoomWork> cutBy = new HashMap<>();

  /** For each copy of a replica, the tokens of the commits that it was copied with. */
  private final Map<String, Set<String>> inherited = new HashMap<>();

  private final BooleanSupplier mayHaveLostObjects;
  private final SituationCounts counts;

  WorkChecks(BooleanSupplier mayHaveLostObjects, SituationCounts counts) {
    this.mayHaveLostObjects = mayHaveLostObjects;
    this.counts = counts;
    this.assets = new AssetChecks(mayHaveLostObjects);
  }

  Identities identities() {
    return identities;
  }

  AssetChecks assets() {
    return assets;
  }

  void attempted(RoomWork work) {
    assets.attempted(work);
    fates.put(work.token(), new Fate(work));
  }

  /** Returns a resolver like the given one, whose decisions excuse the writes that they lose. */
  Resolver watching(String replica, Resolver resolver) {
    return conflict -> {
      Resolver.Resolution resolution = resolver.resolve(conflict);
      if (resolution.decided()) {
        heldBy(replica).forEach(fate -> fate.decided.add(conflict));
      }
      return resolution;
    };
  }

  void retries(String replica) {
    heldBy(replica).forEach(fate -> fate.reordered = true);
  }

  /** Checks the commit that led from one state to the next, if there was one. */
  void applied(Rooms before, Rooms after) {
    Set<String> arrived = new HashSet<>(before.journal());
    if (after.journal().size() == arrived.size()) {
      assets.checkMembers(null, before, after);
    }
    for (String token : after.journal()) {
      if (!arrived.contains(token)) {
        check(Objects.requireNonNull(fates.get(token)), before, after);
      }
    }
  }

  /** A copy of a replica has the commits of the original. */
  private Stream<Fate> heldBy(String replica) {
    return fates.values().stream()
        .filter(fate -> mayHaveLostObjects.getAsBoolean() || fate.work.author().equals(replica));
  }

  private void check(Fate fate, Rooms before, Rooms after) {
    RoomWork work = fate.work;
    assets.checkMembers(work, before, after);
    List<Long> changed = new ArrayList<>();
    for (long id : before.objects().keySet()) {
      for (String field : changedFields(before, after, id)) {
        require(
            before.labelOf(id).equals(work.room()) && field.equals(work.edit().field()),
            work,
            "changed " + field + " of " + before.labelOf(id));
        changed.add(id);
      }
      if (work.edit() instanceof RoomWork.Door
          && before.leads(before.hub(), id)
          && !after.leads(after.hub(), id)) {
        cutBy.put(before.labelOf(id), work);
      }
    }
    RoomWork cut = cutBy.get(work.room());
    for (long id : after.objects().keySet()) {
      // A room that is made inside a cut room is cut with it.
      if (cut != null && !before.objects().containsKey(id) && !after.leads(after.hub(), id)) {
        cutBy.put(after.labelOf(id), cut);
      }
    }
    // A lost room is made again with the edit in it, and an older one may have its label.
    List<Long> rooms =
        changed.isEmpty() && !mayHaveLostObjects.getAsBoolean()
            ? before.labelled(work.room())
            : changed;
    for (long id : rooms) {
      if (work.edit() instanceof RoomWork.Write write) {
        checkWrite(
            fate,
            write,
            before.fieldsOf(id).get(write.field()),
            after.fieldsOf(id).get(write.field()));
      } else if (work.edit() instanceof RoomWork.ListEdit edit) {
        checkList(fate, edit, before, after, id);
      } else if (work.edit() instanceof RoomWork.Door door) {
        checkDoors(fate, door, before, after, id);
      } else if (work.edit().field().equals(AssetQueries.SERIAL)) {
        assets.checkKey(work, fate.decided, before, after, id);
      }
    }
    if (!(work.edit() instanceof AssetIntent)) {
      changed.forEach(id -> checkReachable(work, before, id));
    }
  }

  private static List<String> changedFields(Rooms before, Rooms after, long id) {
    Map<String, Value> old = before.fieldsOf(id);
    Map<String, Value> now = after.objects().getOrDefault(id, old);
    return Stream.concat(old.keySet().stream(), now.keySet().stream())
        .distinct()
        .filter(field -> !field.equals(RoomEdits.JOURNAL) && !field.equals(RoomEdits.COUNT))
        .filter(field -> !Objects.equals(old.get(field), now.get(field)))
        .toList();
  }

  private static void checkWrite(
      Fate fate, RoomWork.Write write, @Nullable Value theirs, @Nullable Value result) {
    Value mine = Value.of(fate.work.token());
    List<MergeConflict> decided =
        fate.decided.stream().filter(it -> mine.equals(it.mine())).toList();
    if (mine.equals(result)) {
      require(
          Objects.equals(theirs, write.old())
              || decided.stream().anyMatch(it -> Objects.equals(it.theirs(), theirs)),
          fate.work,
          "overwrote " + theirs + " unseen");
    } else {
      require(Objects.equals(result, theirs) && !decided.isEmpty(), fate.work, "left " + result);
    }
  }

  private void checkList(Fate fate, RoomWork.ListEdit edit, Rooms before, Rooms after, long id) {
    RoomWork work = fate.work;
    List<Value> theirs = RoomEdits.listIn(before.fieldsOf(id), edit.field());
    List<Value> result = RoomEdits.listIn(after.fieldsOf(id), edit.field());
    List<Value> shown = shownToResolver(fate, edit.field());
    String outcome = "turned " + theirs + " into " + result;
    if (edit.change().cancelsOut() && result.equals(theirs)) {
      return;
    }
    checkNumbers(work, edit.change(), theirs, result, shown);
    if (shown.isEmpty() && isTraceable(fate, edit, before.journal())) {
      List<Element> known = identities.onServer(work.room(), edit.field(), theirs);
      List<List<Element>> right =
          readingsOf(edit).stream()
              .flatMap(change -> change.outcomes(known).stream())
              .filter(list -> Element.valuesOf(list).equals(result))
              .toList();
      require(!right.isEmpty(), work, outcome);
      identities.noteApplied(work.room(), edit.field(), right.get(0));
      counts.countIf(
          !theirs.equals(Element.valuesOf(edit.change().before())),
          edit.recorded()
              ? OfflineSituation.RECORDED_LIST_EDIT_MERGED
              : OfflineSituation.INFERRED_LIST_EDIT_MERGED);
    }
  }

  /** Whatever the merges on its way, a commit adds what it wrote and takes only what it took. */
  private static void checkNumbers(
      RoomWork work,
      IntendedChange change,
      List<Value> theirs,
      List<Value> result,
      List<Value> shown) {
    String outcome = "turned " + theirs + " into " + result;
    for (Value value : Stream.of(theirs, result, change.written()).flatMap(List::stream).toList()) {
      int lacking =
          Collections.frequency(theirs, value)
              + Collections.frequency(change.written(), value)
              - Collections.frequency(result, value);
      require(
          shown.contains(value)
              || (lacking >= 0 && lacking <= Collections.frequency(change.taken(), value)),
          work,
          outcome);
    }
    long inserted = change.after().stream().filter(it -> it.indexIn(change.before()) < 0).count();
    require(result.size() <= theirs.size() + inserted + shown.size(), work, outcome);
  }

  /**
   * Whether the identities can follow a commit through its merges. Each merge tells equal elements
   * apart in its own way, so a list of those may have had only one.
   */
  private boolean isTraceable(Fate fate, RoomWork.ListEdit edit, List<String> journal) {
    if (fate.reordered || mayHaveLostObjects.getAsBoolean()) {
      return false;
    }
    Set<String> seen = fate.work.seen();
    long others =
        fates.values().stream()
            .map(other -> other.work)
            .filter(
                it -> it.room().equals(fate.work.room()) && it.edit().field().equals(edit.field()))
            .filter(it -> seen.contains(it.token()) != journal.contains(it.token()))
            .count();
    return others <= 1 || edit.field().equals(RoomEdits.CHECKS);
  }

  /** Without recorded steps, nothing tells which of some equal neighbours was added or removed. */
  private static List<IntendedChange> readingsOf(RoomWork.ListEdit edit) {
    return edit.recorded() ? List.of(edit.change()) : edit.change().lookalikes();
  }

  private static List<Value> shownToResolver(Fate fate, String field) {
    return fate.decided.stream()
        .filter(conflict -> conflict.place().startsWith(field))
        .flatMap(conflict -> Stream.of(conflict.base(), conflict.mine(), conflict.theirs()))
        .filter(Objects::nonNull)
        .flatMap(
            value ->
                value instanceof Value.Array array ? array.elements().stream() : Stream.of(value))
        .toList();
  }

  private void checkDoors(Fate fate, RoomWork.Door door, Rooms before, Rooms after, long id) {
    if (!shownToResolver(fate, door.field()).isEmpty()) {
      return;
    }
    List<Long> removed = new ArrayList<>(before.doorsOf(id));
    after.doorsOf(id).forEach(removed::remove);
    List<Long> added = new ArrayList<>(after.doorsOf(id));
    before.doorsOf(id).forEach(added::remove);
    require(
        door.added() == null
            ? added.isEmpty() && removed.size() <= 1
            : removed.isEmpty()
                && added.size() <= 1
                && (after.doorsOf(id).stream().map(after::labelOf).anyMatch(door.added()::equals)
                    || (added.isEmpty() && wasAddedByOthers(fate.work, before))),
        fate.work,
        "turned the doors " + before.doorsOf(id) + " into " + after.doorsOf(id));
  }

  /** A door that both sides added is there once, so whoever saw it may have removed it since. */
  private boolean wasAddedByOthers(RoomWork work, Rooms rooms) {
    return rooms.journal().stream()
        .filter(token -> !work.seen().contains(token))
        .map(fates::get)
        .filter(Objects::nonNull)
        .anyMatch(
            other ->
                other.work.room().equals(work.room()) && other.work.edit().equals(work.edit()));
  }

  /** Work may go into a room that the hub does not reach only by its own replica's doing. */
  private void checkReachable(RoomWork work, Rooms rooms, long id) {
    if (!work.reached() || rooms.leads(rooms.hub(), id) || isOwnOrKnownCut(work)) {
      return;
    }
    List<String> journal = rooms.journal();
    boolean linksItItself =
        fates.values().stream()
            .filter(other -> mayStillLink(other.work, work, journal))
            .anyMatch(other -> mayLink(other, rooms, id));
    require(linksItItself, work, "went into a room that others have cut");
  }

  /** A replica may retry a cut of its own that a later commit has not seen. */
  private boolean isOwnOrKnownCut(RoomWork work) {
    RoomWork cut = cutBy.get(work.room());
    return cut != null && (isOwn(cut, work.author()) || work.seen().contains(cut.token()));
  }

  private boolean isOwn(RoomWork work, String replica) {
    return work.author().equals(replica)
        || inherited.getOrDefault(replica, Set.of()).contains(work.token());
  }

  void noteCopy(String copy, Set<String> tokens) {
    inherited.put(copy, Set.copyOf(tokens));
  }

  /** Whether the replica had another commit that the server is yet to get from it. */
  private boolean mayStillLink(RoomWork other, RoomWork work, List<String> journal) {
    boolean arrived = journal.contains(other.token());
    // A copy of the replica may have pushed a later commit that still waits here. A link that was
    // made
    // while the work was set aside has not seen the work, but is its own replica's all the same.
    return other.seen().contains(work.token())
        ? !arrived || mayHaveLostObjects.getAsBoolean()
        : !arrived && (work.seen().contains(other.token()) || isOwn(other, work.author()));
  }

  private static boolean mayLink(Fate fate, Rooms rooms, long id) {
    if (!(fate.work.edit() instanceof RoomWork.Door door)) {
      return false;
    }
    if (door.added() == null) {
      // A resolver that prefers this commit's doors puts back those that others have removed.
      return !shownToResolver(fate, door.field()).isEmpty();
    }
    List<Long> starts = rooms.labelled(door.added());
    return starts.isEmpty() || starts.stream().anyMatch(start -> rooms.leads(start, id));
  }

  static void require(boolean holds, RoomWork work, String problem) {
    Violation.require(
        holds,
        Violation.Kind.LOST_COMMIT,
        () ->
            "%s %s, but meant %s in %s".formatted(work.token(), problem, work.edit(), work.room()));
  }
}
