package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.offline.NotReplicatedException;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.store.Value;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongFunction;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One random transaction on an indexed set of assets, whose serial numbers are unique and few. Most
 * go into the journal like those on rooms. Some only add a new asset, and so need no version at
 * all.
 *
 * @param order gives the server's id of an object, or a higher number if it has none
 */
record AssetEdits(
    SeededRandom random,
    WorkChecks checks,
    ObjectService service,
    Transaction snapshot,
    LongFunction<StoredObject> reader,
    LongUnaryOperator order) {
  private static final int SERIALS = 9;

  /**
   * A transaction.
   *
   * @param isDuplicate whether it breaks the unique key in its snapshot; null if nobody can tell
   */
  record Edit(
      ChangeSet.Builder changes,
      boolean merges,
      boolean isJournalled,
      @Nullable Boolean isDuplicate,
      String description) {}

  /** Gives the hub a set with two assets. */
  static ChangeSet first(StoredObject hub) {
    Value indexes =
        IndexDefinition.toValue(
            Map.of("bySerial", new IndexDefinition(List.of(AssetQueries.SERIAL), true, false)));
    return ChangeSet.builder()
        .create("set", IndexDefinition.SET_TYPE, Map.of(IndexDefinition.FIELD, indexes))
        .create("pump", "Asset", asset("pump", "S0", "north"))
        .create("fan", "Asset", asset("fan", "S1", "north"))
        .members(
            MemberChange.adding(Value.newRef("set"), Value.newRef("pump"), Value.newRef("fan")))
        .update(
            Update.of(hub.id(), new Condition.Version(hub.version()))
                .withSet(AssetQueries.SET, Value.newRef("set")))
        .build();
  }

  /** It may use the remembered assets, whether or not they are still members, and adds to them. */
  Edit next(String token, Set<Long> remembered) {
    StoredObject hub =
        reader.apply(RoomEdits.refIn(reader.apply(StoredObject.ROOTS_ID), RoomEdits.HUB));
    AssetQueries queries =
        new AssetQueries(service, snapshot.id(), RoomEdits.refIn(hub, AssetQueries.SET));
    Value set = Value.ref(queries.set());
    String serial = "S" + random.below(SERIALS);
    List<String> seen = RoomEdits.tokensIn(hub.fields());
    List<StoredObject> members = list(queries, seen, serial);
    StoredObject asset = choose(members, remembered);
    AssetIntent.Kind kind =
        asset == null ? AssetIntent.Kind.ADD : random.pick(List.of(AssetIntent.Kind.values()));
    boolean isJournalled = asset != null || !random.oneIn(3);
    ChangeSet.Builder changes =
        isJournalled ? RoomEdits.journalled(token, hub) : ChangeSet.builder();
    String old = asset == null ? "" : AssetQueries.serialIn(asset.fields());
    if (asset == null) {
      changes
          .create("asset", "Asset", asset(token, serial, random.oneIn(2) ? "north" : "south"))
          .members(MemberChange.adding(set, Value.newRef("asset")));
    } else if (kind == AssetIntent.Kind.CHANGE_KEY) {
      changes.update(
          Update.of(asset.id(), new Condition.Version(asset.version()))
              .withSet(AssetQueries.SERIAL, Value.of(serial)));
    } else {
      serial = old;
      changes.members(
          kind == AssetIntent.Kind.ADD
              ? MemberChange.adding(set, Value.ref(asset.id()))
              : MemberChange.removing(set, Value.ref(asset.id())));
    }
    List<String> reliesOn = null;
    if (members != null && isJournalled && random.oneIn(4)) {
      Matches answer = queries.run(queries.bySerial(serial));
      changes.query(QueryCheck.of(queries.bySerial(serial), snapshot.seq(), answer));
      reliesOn =
          answer.ids().stream().map(id -> RoomEdits.labelIn(reader.apply(id).fields())).toList();
    }
    AssetIntent work = new AssetIntent(kind, serial, old, reliesOn);
    String label = asset == null ? token : RoomEdits.labelIn(asset.fields());
    boolean isMember =
        members != null && asset != null && members.stream().anyMatch(it -> it.id() == asset.id());
    checks.attempted(new RoomWork(token, Set.copyOf(seen), label, isMember, work));
    if (!isJournalled) {
      checks.assets().noteUnjournalled(token);
    }
    return new Edit(
        changes,
        reliesOn == null,
        isJournalled,
        members == null ? null : isDuplicate(work, isMember, members),
        work + " " + label);
  }

  /** Returns the members, or null if the replica cannot tell them. It must never tell some. */
  private @Nullable List<StoredObject> list(
      AssetQueries queries, List<String> seen, String serial) {
    List<StoredObject> members;
    try {
      members =
          queries.members().stream()
              .map(reader::apply)
              .sorted(Comparator.comparingLong(it -> order.applyAsLong(it.id())))
              .toList();
      queries.check(members, serial);
    } catch (NotReplicatedException e) {
      return null;
    }
    checks.assets().checkView(seen, members);
    return members;
  }

  private @Nullable StoredObject choose(
      @Nullable List<StoredObject> members, Set<Long> remembered) {
    if (members != null && !members.isEmpty() && random.oneIn(2)) {
      StoredObject member = random.pick(members);
      remembered.add(member.id());
      return member;
    }
    return remembered.isEmpty() || random.oneIn(2)
        ? null
        : reader.apply(random.pick(List.copyOf(remembered)));
  }

  private static boolean isDuplicate(
      AssetIntent work, boolean isMember, List<StoredObject> members) {
    boolean gainsKey =
        switch (work.kind()) {
          case ADD -> !isMember;
          case REMOVE -> false;
          case CHANGE_KEY -> isMember && !work.serial().equals(work.oldSerial());
        };
    return gainsKey
        && members.stream()
            .anyMatch(it -> AssetQueries.serialIn(it.fields()).equals(work.serial()));
  }

  private static Map<String, Value> asset(String label, String serial, String site) {
    return new TreeMap<>(
        Map.of(
            RoomEdits.LABEL,
            Value.of(label),
            AssetQueries.SERIAL,
            Value.of(serial),
            AssetQueries.SITE,
            Value.of(site)));
  }
}
