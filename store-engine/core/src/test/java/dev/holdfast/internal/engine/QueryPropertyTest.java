package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Sets.index;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.RandomAssets.Cell;
import dev.holdfast.internal.engine.RandomAssets.Question;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Indexes, scans and H2's SQL give equal answers, under random commits, crashes and collections.
 * Two sets have the same members, and only one has indexes. {@code -Dseeds=N} runs more.
 */
class QueryPropertyTest {

  private static final int ROUNDS = 60;

  private static final Map<String, IndexDefinition> OPTIONAL_INDEXES =
      new TreeMap<>(
          Map.of(
              "site", index("site"),
              "lower", index("lower(site)"),
              "due", index("time(due)"),
              "siteDue", index("site", "time(due)"),
              "costSerial", index("cost", "serial"),
              "tagsDue", index("tags", "time(due)"),
              "siteTags", index("site", "tags"),
              "city", index("place.city"),
              "notes", Sets.words("notes")));

  /** A question to ask later, in a transaction that is open since it had this answer. */
  private record Pending(String transaction, Question question, List<Long> answer) {}

  private final SimulatedEngine sim = new SimulatedEngine();
  private final Map<Long, Map<String, Cell>> members = new TreeMap<>();
  private final Map<Long, Map<String, Cell>> former = new TreeMap<>();
  private final Map<Long, String> cities = new TreeMap<>();
  private final List<Pending> pending = new ArrayList<>();
  private Seeded random;
  private RandomAssets assets;
  private long indexed;
  private long plain;
  private int answersFromIndexes;

  static LongStream seeds() {
    return LongStream.range(0, Long.getLong("seeds", 12));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void indexesAndScansAnswerAsSqlDoes(long seed) throws SQLException {
    random = new Seeded(seed);
    assets = new RandomAssets(random);
    int stepObjects = assets.oneOf(List.of(2, 8, 4_096));
    sim.restartWith(settings -> settings.withStepObjects(stepObjects));
    indexed = Sets.rootedSet(sim, "indexed", someIndexes());
    plain = Sets.rootedSet(sim, "plain", Map.of());
    for (int i = 0; i < 3; i++) {
      long place = sim.root("place" + i);
      moveTo(place, assets.city());
    }
    try (SqlAssets sql = new SqlAssets()) {
      for (int round = 0; round < ROUNDS; round++) {
        commitSomething();
        disturb();
        sql.fill(members, cities);
        for (int i = 0; i < 6; i++) {
          Question question = assets.question();
          check(null, question, sql.answer(question));
        }
        Question later = assets.question();
        pending.add(new Pending(sim.begin(), later, sql.answer(later)));
        if (pending.size() > 3) {
          Pending oldest = pending.remove(random.below(pending.size()));
          check(oldest.transaction(), oldest.question(), oldest.answer());
          sim.engine.rollback(oldest.transaction());
        }
      }
    }
    assertThat(answersFromIndexes).isGreaterThan(ROUNDS);
    crash();
    sim.collect();
    assertThat(sim.engine.info().objects()).isEqualTo(members.size() + cities.size() + 2);
    sim.assertSound();
  }

  private Map<String, IndexDefinition> someIndexes() {
    Map<String, IndexDefinition> indexes = new TreeMap<>(OPTIONAL_INDEXES);
    indexes.keySet().removeIf(name -> random.below(3) == 0);
    indexes.put("serial", Sets.unique("serial"));
    return indexes;
  }

  private void moveTo(long place, String city) {
    sim.commit(always(place).withSet("city", Value.of(city)));
    cities.put(place, city);
  }

  private void disturb() {
    switch (random.below(14)) {
      case 0, 1 -> sim.commit(Sets.redefine(indexed, someIndexes()));
      case 2 -> moveTo(assets.oneOf(List.copyOf(cities.keySet())), assets.city());
      case 3 -> crash();
      case 4, 5 -> {
        former.clear();
        CollectionRequest request =
            random.flag()
                ? CollectionRequest.FULL
                : CollectionRequest.ofPartition(
                    random.below(
                        (int) (indexed + members.size()) / SimulatedEngine.PARTITION_SIZE + 1));
        // It goes on beside the next commits.
        sim.engine.collector().collect(request);
      }
      case 6 -> {
        SimulatedStorage restored = new SimulatedStorage();
        Backed.restore(Backed.up(sim), restored);
        pending.clear();
        sim.open(restored.crash());
      }
      case 7 -> sim.assertSound();
      case 8 -> sim.passSeconds(2);
      default -> {}
    }
    for (int steps = random.below(40); steps > 0; steps--) {
      sim.scheduler.step();
    }
  }

  private void crash() {
    pending.clear();
    sim.crash();
  }

  /** The new objects have negative keys in {@code next} until the commit gives them ids. */
  private void commitSomething() {
    Map<Long, Map<String, Cell>> next = new TreeMap<>(members);
    List<ChangeSet.Builder> stages = List.of(change(), change(), change());
    for (long key = -random.below(random.below(4) == 0 ? 14 : 4); key < 0; key++) {
      Map<String, Cell> cells = new HashMap<>();
      RandomAssets.COLUMNS.forEach(column -> cells.put(column, cell(column)));
      cells.values().removeIf(cell -> cell.column() == null && random.flag());
      Map<String, Value> fields = new HashMap<>();
      cells.forEach((column, cell) -> fields.put(column, cell.value()));
      assets.oneOf(stages).create("n" + key, "Asset", fields);
      changeBoth(assets.oneOf(stages), MemberChange::adding, Value.newRef("n" + key));
      next.put(key, cells);
    }
    List<Long> untouched = new ArrayList<>(members.keySet());
    for (int left = random.below(4); left > 0 && untouched.size() > 1; left--) {
      changeOne(untouched, next, assets.oneOf(stages));
    }
    if (!former.isEmpty() && random.flag()) {
      long id = assets.oneOf(List.copyOf(former.keySet()));
      changeBoth(assets.oneOf(stages), MemberChange::adding, Value.ref(id));
      next.put(id, former.get(id));
    }
    List<Object> serials =
        next.values().stream()
            .map(cells -> cells.getOrDefault("serial", Cell.NULL).column())
            .filter(Objects::nonNull)
            .toList();
    if (Set.copyOf(serials).size() < serials.size()) {
      Changes.assertRefused(ErrorCode.DUPLICATE, () -> send(stages));
      return;
    }
    Map<String, Long> ids = send(stages);
    former.putAll(members);
    members.clear();
    next.forEach((key, cells) -> members.put(key < 0 ? ids.get("n" + key) : key, cells));
    former.keySet().removeAll(members.keySet());
    // A collection under way may take what leaves the set.
    if (sim.status().phase() != CollectorStatus.Phase.IDLE) {
      former.clear();
    }
  }

  private void changeOne(
      List<Long> untouched, Map<Long, Map<String, Cell>> next, ChangeSet.Builder changes) {
    long id = untouched.remove(random.below(untouched.size()));
    switch (random.below(4)) {
      case 0 -> {
        changeBoth(changes, MemberChange::removing, Value.ref(id));
        next.remove(id);
      }
      case 1 -> {
        long other = untouched.remove(random.below(untouched.size()));
        set(id, "serial", members.get(other).getOrDefault("serial", Cell.NULL), next, changes);
        set(other, "serial", members.get(id).getOrDefault("serial", Cell.NULL), next, changes);
      }
      default -> {
        String column = assets.oneOf(RandomAssets.COLUMNS);
        set(id, column, cell(column), next, changes);
      }
    }
  }

  private Cell cell(String column) {
    return assets.cell(column, List.copyOf(cities.keySet()));
  }

  private static void set(
      long id,
      String column,
      Cell cell,
      Map<Long, Map<String, Cell>> next,
      ChangeSet.Builder changes) {
    Map<String, Cell> cells = new HashMap<>(next.get(id));
    cells.put(column, cell);
    next.put(id, cells);
    changes.update(always(id).withSet(column, cell.value()));
  }

  private void changeBoth(
      ChangeSet.Builder changes, BiFunction<Value, Value, MemberChange> kind, Value member) {
    changes
        .members(kind.apply(Value.ref(indexed), member))
        .members(kind.apply(Value.ref(plain), member));
  }

  /** Sends the changes in stages, or as one change set. */
  private Map<String, Long> send(List<ChangeSet.Builder> stages) {
    if (random.flag()) {
      ChangeSet.Builder all = change();
      for (ChangeSet.Builder stage : stages) {
        ChangeSet part = stage.build();
        part.create().forEach(all::create);
        part.update().forEach(all::update);
        part.members().forEach(all::members);
      }
      return sim.commit(all).ids();
    }
    String transaction = sim.begin();
    Map<String, Long> ids = new HashMap<>(sim.stage(transaction, stages.get(0)));
    ids.putAll(sim.stage(transaction, stages.get(1)));
    ids.putAll(sim.commit(transaction, stages.get(2)).ids());
    return ids;
  }

  private void check(String transaction, Question question, List<Long> expected) {
    for (Search everywhere :
        List.of(
            Search.in(indexed, question.query()),
            Search.in(plain, question.query()),
            Search.under(StoredObject.ROOTS_ID, question.query()).withType("Asset"))) {
      boolean counts = random.below(4) == 0;
      Search search = everywhere.withParams(question.params()).withCount(counts);
      List<Long> found = new ArrayList<>();
      QueryResult page = null;
      while (page == null || page.matches().next() != null) {
        int limit = 1 + random.below(random.flag() ? 4 : 60);
        page =
            Sets.query(
                sim,
                transaction,
                search.withLimit(limit).withAfter(page == null ? null : page.matches().next()));
        List<Long> ids = page.matches().ids();
        assertThat(ids)
            .as("%s by %s, after %s", question, page.plan(), found)
            .isEqualTo(
                expected.subList(found.size(), Math.min(found.size() + limit, expected.size())));
        assertThat(Changes.ids(page.graph())).isEqualTo(ids);
        assertThat(page.matches().count())
            .isEqualTo(counts ? OptionalLong.of(expected.size()) : OptionalLong.empty());
        found.addAll(ids);
        assertThat(page.matches().next() == null).isEqualTo(found.size() == expected.size());
      }
      answersFromIndexes += page.plan().index() == null ? 0 : 1;
    }
  }
}
