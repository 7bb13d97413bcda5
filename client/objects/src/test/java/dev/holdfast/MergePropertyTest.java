package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static dev.holdfast.RigModel.PLANT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.RigEdits.Kind;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Three replicas edit the same rigs. After each sync, every write must be in the place that it was
 * made to, overwritten by a write that saw it or by a resolver, or set aside for a reason. See
 * docs/simulator.md.
 */
class MergePropertyTest {
  private static final int REPLICAS = 3;
  private static final int STEPS = 45;
  private static final int MOST_WAITING = 4;

  @RegisterExtension final Office office = new Office();
  private final List<Inspector> inspectors = new ArrayList<>();
  private final Map<Integer, RigModel> server = new TreeMap<>();
  private final Map<Integer, Long> ids = new TreeMap<>();
  private final List<String> trace = new ArrayList<>();
  private final List<Kind> kinds = new ArrayList<>();
  private Holdfast desk = office.desk();
  private Random random;
  private boolean resolves;
  private int lastNumber = 100;

  /** Tells which commits have arrived. Each replica has its own, so that it causes no merge. */
  @Persistent
  static class Logbook {
    final Set<Integer> commits = new HashSet<>();
  }

  static LongStream seeds() {
    long first = Long.getLong("from", 0);
    // In the further one, the stretch that both sides changed spans whole nodes of a list.
    return LongStream.concat(
        LongStream.range(first, first + Long.getLong("seeds", 40)), LongStream.of(1_222));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  @Timeout(120)
  void eachWriteIsWhereItWasMadeOrOverwrittenKnowinglyOrSetAside(long seed) {
    // Neighbouring seeds would start alike.
    random = new Random(seed * 0x9E3779B97F4A7C15L);
    resolves = random.nextInt(3) == 0;
    kinds.addAll(List.of(Kind.values()));
    Collections.shuffle(kinds, random);
    kinds.subList(1 + random.nextInt(4), kinds.size()).clear();
    if (!kinds.contains(Kind.LINKS) && random.nextInt(3) == 0) {
      kinds.add(Kind.LINKS);
    }
    try {
      buildPlant();
      for (int i = 0; i < REPLICAS; i++) {
        inspectors.add(new Inspector("replica" + i));
      }
      for (int step = 0; step < STEPS; step++) {
        inspectors.get(random.nextInt(REPLICAS)).act();
      }
      inspectors.forEach(Inspector::sync);
    } catch (RuntimeException | AssertionError e) {
      String report = "seed %d: %s%n%s".formatted(seed, e.getMessage(), String.join("\n", trace));
      // The names of the kinds of values would drown the values.
      throw new AssertionError(
          report.replaceAll("\\w+\\[(?:value|id|members)=([^\\[\\]]*)]", "$1"), e);
    }
  }

  @AfterEach
  void closeDesk() {
    desk.close();
  }

  private void buildPlant() {
    desk.write(
        ws -> {
          Rig plant = new Rig(PLANT);
          plant.parts.addAll(List.of(new Rig(2), new Rig(3)));
          plant.parts.get(0).spare = new Rig(4);
          ws.setRoot("plant", plant);
        });
    server.putAll(readServer());
  }

  /** Reads all rigs that have not been collected, and notes their ids. */
  private Map<Integer, RigModel> readServer() {
    return desk.read(
        ws -> {
          List<Rig> starts = new ArrayList<>(List.of(plant(ws)));
          ids.values().forEach(id -> starts.add(ws.find(id, Rig.class)));
          starts.removeIf(Objects::isNull);
          Map<Integer, RigModel> found = new TreeMap<>();
          for (Rig rig : reachedFrom(starts)) {
            found.put(rig.serial, RigModel.of(rig));
            ids.put(rig.serial, ws.idOf(rig).orElseThrow());
          }
          return found;
        });
  }

  private static Collection<Rig> reachedFrom(List<Rig> starts) {
    Map<Integer, Rig> reached = new TreeMap<>();
    Deque<Rig> open = new ArrayDeque<>(starts);
    while (!open.isEmpty()) {
      Rig rig = open.remove();
      Rig known = reached.putIfAbsent(rig.serial, rig);
      if (known == null) {
        open.addAll(rig.linked());
      } else {
        assertThat(rig).as("rig %d", rig.serial).isSameAs(known);
      }
    }
    return reached.values();
  }

  private static Rig plant(Workspace ws) {
    return ws.root("plant", Rig.class);
  }

  /** One replica, with the model of what it shows. */
  private final class Inspector {
    private final String name;
    private final Decisions decisions = new Decisions();
    private final Options options = MANUAL.withResolver(decisions);
    private final Office.Laptop laptop;
    private final List<RigCommit> made = new ArrayList<>();
    private final List<RigCommit> waiting = new ArrayList<>();
    private final NavigableMap<Long, RigCommit> aside = new TreeMap<>();
    private final Map<Integer, Long> known = new TreeMap<>();
    private Map<Integer, RigModel> view;
    private Map<Integer, RigModel> synced;

    Inspector(String name) {
      this.name = name;
      desk.write(ws -> ws.setRoot(name, new Logbook()));
      laptop = office.laptopAwayWith(MergePropertyTest::plant, options);
      laptop.wire.stopRecording();
      laptop.wire.mend();
      laptop.store.write(ws -> ws.pin(logbook(ws)));
      sync();
    }

    void act() {
      int choice = random.nextInt(20);
      if (choice < 5 || waiting.size() == MOST_WAITING) {
        sync();
      } else if (choice == 5) {
        trace.add(name + " is killed");
        laptop.restartOffline(options);
      } else if (choice == 6) {
        trace.add(name + " and the server collect");
        laptop.store.collectGarbage();
        // The desk would keep alive all that it has read.
        desk.close();
        office.collect();
        desk = office.desk();
      } else if (choice < 9 && !aside.isEmpty()) {
        settleOne();
      } else {
        Collections.shuffle(kinds, random);
        List<Kind> some = kinds.subList(0, Math.min(kinds.size(), 1 + random.nextInt(4) / 3));
        commit(edits -> edits.make(some, 2));
      }
    }

    void sync() {
      trace.add(name + " syncs");
      decisions.startOver(resolves ? anyResolver() : Resolver.SET_ASIDE);
      laptop.reconnect();
      if (resolves) {
        trace.add("  its resolver decides " + decisions);
      }
      judgePush();
    }

    private void commit(Function<RigEdits, String> edit) {
      int number = ++lastNumber;
      Map<Integer, RigModel> after = RigModel.copyOf(view);
      Random own = new Random(random.nextLong());
      List<String> done = new ArrayList<>();
      try {
        laptop.store.write(
            ws -> {
              done.add(edit.apply(new RigEdits(ws, own, () -> ++lastNumber, known, after)));
              logbook(ws).commits.add(number);
            });
      } catch (NotAvailableOfflineException unlinkedAndDropped) {
        return;
      }
      trace.add("%s commits %d: %s".formatted(name, number, done));
      made.add(new RigCommit(number, synced, view, after));
      waiting.add(made.get(made.size() - 1));
      view = after;
    }

    /** Discards a commit that is set aside, or retries it after linking what it edits again. */
    private void settleOne() {
      long number = List.copyOf(aside.keySet()).get(random.nextInt(aside.size()));
      if (random.nextInt(4) == 0) {
        trace.add(name + " discards " + aside.remove(number).number());
        laptop.store.discard(number);
        return;
      }
      sync();
      for (int serial : aside.get(number).changed()) {
        if (known.containsKey(serial)
            && !RigModel.reached(synced).containsKey(serial)
            && random.nextInt(4) > 0) {
          commit(edits -> edits.relink(serial));
          sync();
        }
      }
      trace.add(name + " retries " + aside.get(number).number());
      decisions.startOver(resolves ? anyResolver() : Resolver.SET_ASIDE);
      laptop.wire.mend();
      laptop.store.retry(number);
      laptop.store.sync();
      judgeRetry(number);
    }

    /** A retry takes along the commits that build on it, so any of them may have arrived. */
    private void judgeRetry(long retried) {
      Map<Long, SetAsideCommit> still = setAside();
      Set<Integer> arrived = arrived();
      MergeOracle oracle = new MergeOracle(server, decisions);
      for (long number : List.copyOf(aside.keySet())) {
        RigCommit work = aside.get(number);
        assertThat(still.containsKey(number))
            .as("whether commit %d is still set aside", work.number())
            .isNotEqualTo(arrived.contains(work.number()));
        if (!still.containsKey(number)) {
          oracle.arrived(aside.remove(number));
        } else if (number == retried) {
          oracle.wasSetAside(work, still.get(number), missing(arrived));
        }
      }
      finish(oracle);
    }

    private void judgePush() {
      Map<Long, SetAsideCommit> fresh = setAside();
      fresh.keySet().removeAll(aside.keySet());
      Deque<SetAsideCommit> failed = new ArrayDeque<>(fresh.values());
      Set<Integer> arrived = arrived();
      assertThat(
              waiting.stream().filter(it -> !arrived.contains(it.number())).map(RigCommit::number))
          .as("the commits that did not arrive, one for each that is set aside")
          .hasSameSizeAs(failed);
      MergeOracle oracle = new MergeOracle(server, decisions);
      for (RigCommit work : waiting) {
        if (arrived.contains(work.number())) {
          oracle.arrived(work);
        } else {
          SetAsideCommit commit = failed.remove();
          trace.add("  %d is set aside as %s".formatted(work.number(), commit.reason()));
          aside.put(commit.number(), work);
          oracle.wasSetAside(work, commit, missing(arrived));
        }
      }
      oracle.keptUnseenChanges(synced);
      finish(oracle);
    }

    private void finish(MergeOracle oracle) {
      laptop.wire.cut();
      oracle.compareWith(readServer());
      assertThat(setAside().keySet()).isEqualTo(aside.keySet());
      waiting.clear();
      synced = RigModel.copyOf(server);
      view = synced;
      RigModel.reached(server).keySet().forEach(serial -> known.put(serial, ids.get(serial)));
      laptop.store.read(
          ws -> {
            for (Rig rig : reachedFrom(List.of(plant(ws)))) {
              assertThat(rig.cells()).isEqualTo(view.get(rig.serial).cells());
              assertThat(rig.lists()).isEqualTo(view.get(rig.serial).listValues());
            }
            return true;
          });
    }

    private Resolver anyResolver() {
      return List.of(Resolver.MINE, Resolver.THEIRS, Resolver.SET_ASIDE).get(random.nextInt(3));
    }

    private Map<Long, SetAsideCommit> setAside() {
      Map<Long, SetAsideCommit> commits = new TreeMap<>();
      laptop.store.setAside().forEach(commit -> commits.put(commit.number(), commit));
      return commits;
    }

    private Set<Integer> arrived() {
      return desk.read(ws -> Set.copyOf(logbook(ws).commits));
    }

    private List<RigCommit> missing(Set<Integer> arrived) {
      return made.stream().filter(work -> !arrived.contains(work.number())).toList();
    }

    private Logbook logbook(Workspace ws) {
      return ws.root(name, Logbook.class);
    }
  }
}
