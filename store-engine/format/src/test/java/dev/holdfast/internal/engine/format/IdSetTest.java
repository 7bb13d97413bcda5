package dev.holdfast.internal.engine.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IdSetTest {
  /** Ids gather around these: the edges of a Roaring container and of segments. */
  private static final long[] CENTRES = {300, 1 << 16, 1L << 31, 1L << 32, 5L << 31};

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4})
  void behavesLikeASortedSet(long seed) {
    Random random = new Random(seed);
    IdSet set = new IdSet();
    NavigableSet<Long> model = new TreeSet<>();
    for (int round = 0; round < 400; round++) {
      long id = anyId(random);
      long end = id + random.nextInt(80);
      List<Long> others = Stream.generate(() -> anyId(random)).limit(random.nextInt(60)).toList();
      IdSet other = IdSet.copyOf(others);
      switch (random.nextInt(7)) {
        case 0 -> assertThat(set.add(id)).isEqualTo(model.add(id));
        case 1 -> assertThat(set.remove(id)).isEqualTo(model.remove(id));
        case 2 -> {
          set.addRange(id, end);
          LongStream.range(id, end).forEach(model::add);
        }
        case 3 -> {
          set.addAll(other);
          model.addAll(others);
        }
        case 4 -> {
          set.removeAll(other);
          others.forEach(model::remove);
        }
        case 5 -> set.expandRuns();
        default -> set = IdSet.readFrom(new ByteSource(set.writeTo(new ByteSink()).toArray()));
      }
      assertHolds(set, model.stream());
      assertHolds(set.intersection(other), model.stream().filter(new HashSet<>(others)::contains));
      assertHolds(
          other.minus(set), others.stream().filter(it -> !model.contains(it)).distinct().sorted());
      assertHolds(set.between(id, end), model.subSet(id, end).stream());
      assertThat(set.contains(id)).isEqualTo(model.contains(id));
      assertThat(set.next(id)).isEqualTo(Objects.requireNonNullElse(model.ceiling(id), -1L));
      assertThat(set.previous(id)).isEqualTo(Objects.requireNonNullElse(model.floor(id), -1L));
      assertThat(set.first(5)).isEqualTo(model.stream().limit(5).mapToLong(it -> it).toArray());
      List<Long> blocks = new ArrayList<>();
      set.forEachBlock(64, blocks::add);
      assertThat(blocks).isEqualTo(model.stream().map(it -> it / 64).distinct().toList());
    }
  }

  @Test
  void resultsShareNothingWithTheirSources() {
    IdSet source = IdSet.range(0, 1 << 17);
    IdSet sum = IdSet.of(1);
    sum.addAll(source);
    for (IdSet result :
        List.of(sum, source.copy(), source.intersection(source), source.minus(new IdSet()))) {
      result.remove(7);
      result.remove(70_000);
    }
    assertThat(source.size()).isEqualTo(1 << 17);
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, Long.MIN_VALUE, IdSet.ID_LIMIT, Long.MAX_VALUE})
  void impossibleIdIsAbsentAndCannotBeAdded(long id) {
    IdSet set = IdSet.of(0, Integer.MAX_VALUE);
    assertThat(set.contains(id)).isFalse();
    assertThat(set.remove(id)).isFalse();
    assertThatThrownBy(() -> set.add(id)).isInstanceOf(IndexOutOfBoundsException.class);
  }

  private static long anyId(Random random) {
    return CENTRES[random.nextInt(CENTRES.length)] + random.nextInt(-100, 100);
  }

  private static void assertHolds(IdSet set, Stream<Long> expected) {
    long[] ids = expected.mapToLong(Long::longValue).toArray();
    LongList visited = new LongList();
    set.forEach(visited::add);
    assertThat(visited.toArray()).isEqualTo(ids);
    assertThat(set.toArray()).isEqualTo(ids);
    assertThat(set.size()).isEqualTo(ids.length);
    assertThat(set.isEmpty()).isEqualTo(ids.length == 0);
  }

  @Test
  void idsThatLieFarApartCostNothingInBetween() {
    long far = IdSet.ID_LIMIT - 2;
    IdSet set =
        IdSet.readFrom(
            new ByteSource(IdSet.of(far + 1, 3, far, 1L << 40).writeTo(new ByteSink()).toArray()));
    assertThat(set.minus(IdSet.of(1L << 40)).intersection(IdSet.of(far, 3, 1L << 41)).toArray())
        .containsExactly(3, far);
    assertThat(set.next(4)).isEqualTo(1L << 40);
    assertThat(set.take(3)).containsExactly(3, 1L << 40, far);
    assertThat(set.toArray()).containsExactly(far + 1);
  }
}
