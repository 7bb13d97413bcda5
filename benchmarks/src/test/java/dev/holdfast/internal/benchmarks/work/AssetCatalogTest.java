package dev.holdfast.internal.benchmarks.work;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AssetCatalogTest {
  private static final int SIZE = 50_000;

  private final AssetCatalog catalog = new AssetCatalog(SIZE);

  @Test
  void insertsEachNumberOnce() {
    assertThat(IntStream.range(0, SIZE).map(catalog::numberAt).sorted().toArray())
        .isEqualTo(IntStream.range(0, SIZE).toArray());
  }

  @Test
  void serialsAreUniqueAndDueTimesRiseWithTheNumber() {
    assertThat(IntStream.range(0, SIZE).mapToObj(AssetCatalog::serial)).doesNotHaveDuplicates();
    assertThat(IntStream.range(0, SIZE).mapToObj(AssetCatalog::due))
        .isSorted()
        .doesNotHaveDuplicates();
  }

  @Test
  void oneCommitSpreadsOverTheWholeOfBothIndexes() {
    int[] numbers = IntStream.range(0, 1_000).map(catalog::numberAt).toArray();

    assertThat(IntStream.of(numbers).map(number -> number * 50 / SIZE).distinct()).hasSize(50);
    assertThat(IntStream.of(numbers).map(it -> AssetCatalog.serial(it).charAt(3)).distinct())
        .hasSize(16);
  }
}
