package dev.holdfast;

import static com.google.common.collect.testing.features.CollectionFeature.ALLOWS_NULL_VALUES;
import static com.google.common.collect.testing.features.CollectionFeature.FAILS_FAST_ON_CONCURRENT_MODIFICATION;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.testing.ListTestSuiteBuilder;
import com.google.common.collect.testing.NavigableMapTestSuiteBuilder;
import com.google.common.collect.testing.SetTestSuiteBuilder;
import com.google.common.collect.testing.TestStringListGenerator;
import com.google.common.collect.testing.TestStringSetGenerator;
import com.google.common.collect.testing.TestStringSortedMapGenerator;
import com.google.common.collect.testing.features.CollectionFeature;
import com.google.common.collect.testing.features.CollectionSize;
import com.google.common.collect.testing.features.ListFeature;
import com.google.common.collect.testing.features.MapFeature;
import dev.holdfast.internal.client.collections.CollectionNode;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import junit.framework.TestResult;
import junit.framework.TestSuite;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Guava's suites. With two entries a node, even their few samples split and merge nodes. */
class CollectionSuitesTest {
  @Test
  void mapAndAllItsViewsKeepTheContractOfNavigableMap() {
    AtomicInteger capacity = new AtomicInteger(2);
    TestStringSortedMapGenerator maps =
        new TestStringSortedMapGenerator() {
          @Override
          protected SortedMap<String, String> create(Map.Entry<String, String>[] entries) {
            SortedMap<String, String> map = new PersistentMap<>(null, capacity.get());
            Stream.of(entries).forEach(entry -> map.put(entry.getKey(), entry.getValue()));
            return map;
          }
        };
    TestSuite suite =
        NavigableMapTestSuiteBuilder.using(maps)
            .named("map")
            .withFeatures(
                MapFeature.GENERAL_PURPOSE,
                MapFeature.ALLOWS_NULL_VALUES,
                MapFeature.FAILS_FAST_ON_CONCURRENT_MODIFICATION,
                CollectionFeature.SUPPORTS_ITERATOR_REMOVE,
                CollectionFeature.KNOWN_ORDER,
                CollectionSize.ANY)
            .createTestSuite();
    // Building it takes as long as running it.
    assertPasses(30_000, suite);
    capacity.set(CollectionNode.CAPACITY);
    assertPasses(30_000, suite);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, CollectionNode.CAPACITY})
  void listAndItsSublistsKeepTheContractOfList(int capacity) {
    for (int margin : new int[] {0, 3}) {
      TestStringListGenerator lists =
          new TestStringListGenerator() {
            @Override
            protected List<String> create(String[] elements) {
              List<String> list = new PersistentList<>(capacity);
              list.addAll(Collections.nCopies(2 * margin, "margin"));
              list.addAll(margin, Arrays.asList(elements));
              return margin == 0 ? list : list.subList(margin, margin + elements.length);
            }
          };
      assertPasses(
          400,
          ListTestSuiteBuilder.using(lists)
              .named("list")
              .withFeatures(
                  ListFeature.GENERAL_PURPOSE,
                  ALLOWS_NULL_VALUES,
                  FAILS_FAST_ON_CONCURRENT_MODIFICATION,
                  CollectionSize.ANY)
              .createTestSuite());
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, CollectionNode.CAPACITY})
  void setKeepsTheContractOfSet(int capacity) {
    TestStringSetGenerator sets =
        new TestStringSetGenerator() {
          @Override
          protected Set<String> create(String[] elements) {
            Set<String> set = new PersistentSet<>(capacity);
            Collections.addAll(set, elements);
            return set;
          }
        };
    assertPasses(
        200,
        SetTestSuiteBuilder.using(sets)
            .named("set")
            .withFeatures(
                CollectionFeature.GENERAL_PURPOSE,
                ALLOWS_NULL_VALUES,
                FAILS_FAST_ON_CONCURRENT_MODIFICATION,
                CollectionSize.ANY)
            .createTestSuite());
  }

  private static void assertPasses(int fewestTests, TestSuite suite) {
    TestResult result = new TestResult();
    // On a short stack, since the suites provoke a great many exceptions.
    CompletableFuture.runAsync(() -> suite.run(result), work -> new Thread(work).start()).join();
    assertThat(
            Stream.of(result.errors(), result.failures())
                .flatMap(each -> Collections.list(each).stream())
                .limit(5)
                .map(failure -> failure.failedTest() + ": " + failure.trace()))
        .isEmpty();
    assertThat(result.runCount()).isGreaterThan(fewestTests);
  }
}
