package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Seeded runs against the JDK's collections, with commits, rollbacks and reopening in between. */
class CollectionModelTest {
  private static final int ROUNDS = 40;
  private static final int NAMES = 150;

  @Persistent
  static class Member {
    final int number;

    Member(int number) {
      this.number = number;
    }
  }

  record Pairing(Member left, Member right) {}

  @Persistent
  static class Club {
    // First, so that a commit finds some new members in another order than the set has them.
    Map<Integer, Member> members = new HashMap<>();
    NavigableMap<Integer, String> map = new PersistentMap<>(null, 4);
    List<Integer> list = new PersistentList<>(4);
    Set<Object> set = new PersistentSet<>(4);

    Object element(int name) {
      return switch (name % 4) {
        case 0 -> "text " + name;
        case 1 -> (long) name;
        case 2 -> member(name);
        default -> new Pairing(member(name % 7 * 4 + 2), member(name - 1));
      };
    }

    private Member member(int number) {
      return members.computeIfAbsent(number, Member::new);
    }
  }

  private record Model(NavigableMap<Integer, String> map, List<Integer> list, Set<Integer> set) {
    Model copy() {
      return new Model(new TreeMap<>(map), new ArrayList<>(list), new HashSet<>(set));
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void collectionsAgreeWithTheJdkAcrossTransactions(long seed) {
    Random random = new Random(seed);
    // With so little memory, nodes go hollow in the middle of operations.
    Options options = Options.defaults().withMemoryBytes(seed % 2 == 0 ? 1 << 16 : 1 << 26);
    try (CountedStore stored = new CountedStore(options)) {
      Model committed = new Model(new TreeMap<>(), new ArrayList<>(), new HashSet<>());
      stored.store.write(ws -> ws.setRoot("club", new Club()));
      Workspace workspace = stored.store.workspace();
      for (int round = 0; round < ROUNDS; round++) {
        Club club = workspace.root("club", Club.class);
        Model model = committed.copy();
        int addingPercent = round / 10 % 2 == 0 ? 80 : 15;
        for (int step = random.nextInt(60); step > 0; step--) {
          boolean adds = random.nextInt(100) < addingPercent;
          changeMap(club.map, model.map, adds, random);
          changeList(club.list, model.list, adds, random);
          changeSet(club, model.set, adds, random);
        }
        assertAgree(club, model);
        int ending = random.nextInt(6);
        if (ending == 0) {
          workspace.rollback();
        } else {
          if (ending == 1) {
            workspace.refresh();
          }
          workspace.commit();
          committed = model;
        }
        if (ending == 2) {
          workspace.close();
          stored.reopen(options);
          workspace = stored.store.workspace();
        }
        assertAgree(workspace.root("club", Club.class), committed);
        for (String field : List.of("map", "list", "set")) {
          StoredTrees.check(stored, stored.rootRecord("club").fields().get(field));
        }
      }
      assertThat(stored.engine.verify().problems()).isEmpty();
    }
  }

  private static void changeMap(
      NavigableMap<Integer, String> map,
      NavigableMap<Integer, String> model,
      boolean adds,
      Random random) {
    int key = random.nextInt(2 * NAMES);
    assertThat(map.floorEntry(key)).isEqualTo(model.floorEntry(key));
    assertThat(map.tailMap(key).size()).isEqualTo(model.tailMap(key).size());
    if (adds) {
      String value = "value " + random.nextInt();
      assertThat(map.put(key, value)).isEqualTo(model.put(key, value));
    } else if (random.nextInt(10) == 0) {
      for (NavigableMap<Integer, String> each : List.of(map, model)) {
        each.subMap(key, true, key + 30, false).descendingKeySet().removeIf(it -> it % 3 > 0);
      }
    } else {
      assertThat(map.tailMap(key, true).pollFirstEntry())
          .isEqualTo(model.tailMap(key, true).pollFirstEntry());
    }
  }

  private static void changeList(
      List<Integer> list, List<Integer> model, boolean adds, Random random) {
    int index = random.nextInt(model.size() + 1);
    int element = random.nextInt();
    if (adds || index == model.size()) {
      list.add(index, element);
      model.add(index, element);
    } else if (element % 5 == 0) {
      assertThat(list.set(index, element)).isEqualTo(model.set(index, element));
    } else if (element % 5 == 1) {
      int end = Math.min(index + 9, model.size());
      list.subList(index, end).clear();
      model.subList(index, end).clear();
    } else {
      assertThat(list.remove(index)).isEqualTo(model.remove(index));
    }
  }

  private static void changeSet(Club club, Set<Integer> model, boolean adds, Random random) {
    int name = random.nextInt(NAMES);
    Object element = club.element(name);
    if (adds) {
      assertThat(club.set.add(element)).isEqualTo(model.add(name));
    } else if (random.nextBoolean()) {
      assertThat(club.set.remove(element)).isEqualTo(model.remove(name));
    } else {
      assertThat(club.set.removeIf(element::equals)).isEqualTo(model.remove(name));
    }
  }

  private static void assertAgree(Club club, Model model) {
    assertThat(List.copyOf(club.map.entrySet())).isEqualTo(List.copyOf(model.map.entrySet()));
    assertThat(List.copyOf(club.list)).isEqualTo(model.list);
    Set<Object> expected = model.set.stream().map(club::element).collect(Collectors.toSet());
    assertThat(new HashSet<>(club.set)).isEqualTo(expected);
    assertThat(club.set.size()).isEqualTo(expected.size());
    assertThat(expected).allMatch(club.set::contains);
  }
}
