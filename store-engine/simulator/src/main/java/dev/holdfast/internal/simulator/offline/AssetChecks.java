package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Compares the indexed set, on the server and on replicas, with what the authors meant. */
final class AssetChecks {
  private final Map<String, RoomWork> works = new LinkedHashMap<>();

  /** The commits that only add a new asset, whose label is their token. */
  private final Set<String> unjournalled = new HashSet<>();

  private final Set<String> arrived = new HashSet<>();

  /** For each label, the commit that last took the asset out of the set. */
  private final Map<String, RoomWork> removedBy = new HashMap<>();

  private final BooleanSupplier mayHaveLostObjects;

  AssetChecks(BooleanSupplier mayHaveLostObjects) {
    this.mayHaveLostObjects = mayHaveLostObjects;
  }

  void attempted(RoomWork work) {
    works.put(work.token(), work);
  }

  void noteUnjournalled(String token) {
    unjournalled.add(token);
  }

  /** Returns whether any author has tried to take this asset out of the set. */
  boolean mayBeRemoved(String label) {
    return works.values().stream()
        .anyMatch(it -> it.room().equals(label) && is(it, AssetIntent.Kind.REMOVE));
  }

  /** Whoever sees a journal must see the members that its commits leave, and no others. */
  void checkView(List<String> journal, List<StoredObject> members) {
    if (mayHaveLostObjects.getAsBoolean()) {
      return;
    }
    Set<String> meant = new TreeSet<>(Set.of("pump", "fan"));
    journal.stream().map(works::get).filter(Objects::nonNull).forEach(work -> apply(work, meant));
    meant.removeAll(unjournalled);
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "the assets after " + journal,
        members.stream()
            .map(it -> RoomEdits.labelIn(it.fields()))
            .filter(it -> !unjournalled.contains(it))
            .sorted()
            .toList(),
        List.copyOf(meant));
  }

  /** Checks what a commit did to the members. The work is null if the journal has not grown. */
  void checkMembers(@Nullable RoomWork work, Rooms before, Rooms after) {
    List<String> serials =
        after.members().stream().map(id -> AssetQueries.serialIn(after.fieldsOf(id))).toList();
    Violation.require(
        Set.copyOf(serials).size() == serials.size(),
        Violation.Kind.BROKEN_PROMISE,
        () -> "the set has the serials " + serials);
    List<String> came = after.labelsOfMembersNotIn(before);
    List<String> went = before.labelsOfMembersNotIn(after);
    String outcome = "added " + came + " and removed " + went;
    if (work == null) {
      Violation.require(
          went.isEmpty()
              && came.size() <= 1
              && unjournalled.containsAll(came)
              && (came.isEmpty() || arrived.addAll(came) || mayHaveLostObjects.getAsBoolean()),
          Violation.Kind.LOST_COMMIT,
          () -> "a commit without a token " + outcome);
      return;
    }
    List<String> own = List.of(work.room());
    boolean isMember = after.members().stream().map(after::labelOf).anyMatch(work.room()::equals);
    boolean isRight;
    if (is(work, AssetIntent.Kind.ADD)) {
      isRight = isMember && went.isEmpty() && (came.isEmpty() || came.equals(own));
    } else if (is(work, AssetIntent.Kind.REMOVE)) {
      // An asset that was lost and made again has the label of the first.
      isRight =
          (!isMember || mayHaveLostObjects.getAsBoolean())
              && came.isEmpty()
              && (went.isEmpty() || went.equals(own));
      went.forEach(label -> removedBy.put(label, work));
    } else {
      isRight = came.isEmpty() && went.isEmpty();
    }
    WorkChecks.require(isRight, work, outcome);
    if (work.edit() instanceof AssetIntent edit && edit.reliesOn() != null) {
      List<String> answer =
          before.members().stream()
              .filter(id -> AssetQueries.serialIn(before.fieldsOf(id)).equals(edit.serial()))
              .map(before::labelOf)
              .toList();
      WorkChecks.require(
          answer.equals(edit.reliesOn()), work, "was merged when its query gave " + answer);
    }
  }

  /** Checks a change of an asset's key, given the conflicts that a resolver has decided. */
  void checkKey(RoomWork work, List<MergeConflict> decided, Rooms before, Rooms after, long id) {
    AssetIntent edit = (AssetIntent) work.edit();
    String theirs = AssetQueries.serialIn(before.fieldsOf(id));
    String result = AssetQueries.serialIn(after.fieldsOf(id));
    boolean wasAsked = decided.stream().anyMatch(it -> Value.of(edit.serial()).equals(it.mine()));
    if (result.equals(theirs)) {
      WorkChecks.require(
          result.equals(edit.serial())
              || edit.serial().equals(edit.oldSerial())
              || wasAsked
              || wasWrittenByOthers(work),
          work,
          "left " + result);
      return;
    }
    WorkChecks.require(
        result.equals(edit.serial()) && (theirs.equals(edit.oldSerial()) || wasAsked),
        work,
        "turned " + theirs + " into " + result);
    WorkChecks.require(
        !work.reached() || before.members().contains(id) || mayEditOutsideTheSet(work),
        work,
        "went into an asset that others have removed");
  }

  /** A key that both sides wrote is written once, so whoever saw it may have changed it since. */
  private boolean wasWrittenByOthers(RoomWork work) {
    return works.values().stream()
        .anyMatch(
            other ->
                !other.token().equals(work.token())
                    && !work.seen().contains(other.token())
                    && other.room().equals(work.room())
                    && is(other, AssetIntent.Kind.CHANGE_KEY)
                    && ((AssetIntent) other.edit())
                        .serial()
                        .equals(((AssetIntent) work.edit()).serial()));
  }

  private boolean mayEditOutsideTheSet(RoomWork work) {
    RoomWork removal = removedBy.get(work.room());
    return mayHaveLostObjects.getAsBoolean()
        || (removal != null
            && (removal.author().equals(work.author()) || work.seen().contains(removal.token())))
        || works.values().stream()
            .anyMatch(
                it ->
                    it.author().equals(work.author())
                        && it.room().equals(work.room())
                        && !it.token().equals(work.room())
                        && is(it, AssetIntent.Kind.ADD));
  }

  private static void apply(RoomWork work, Set<String> labels) {
    if (is(work, AssetIntent.Kind.ADD)) {
      labels.add(work.room());
    } else if (is(work, AssetIntent.Kind.REMOVE)) {
      labels.remove(work.room());
    }
  }

  private static boolean is(RoomWork work, AssetIntent.Kind kind) {
    return work.edit() instanceof AssetIntent edit && edit.kind() == kind;
  }
}
