package dev.holdfast.internal.protocol.wire;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.store.error.ErrorCode;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HeapBudgetTest {
  @Test
  void refusesWhatIsHeldAtOnceButNotWhatWasHandedOn() throws IOException {
    WireReader in = WireReader.strict(Encoding.JSON, InputStream.nullInputStream());
    HeapBudget budget = new HeapBudget(new HeapPool(2 << 20).share());
    budget.charge(1 << 20, in);
    long mark = budget.held();
    for (int i = 0; i < 10; i++) {
      budget.charge(1 << 20, in);
      assertThat(budget.batchFrom(mark)).isEqualTo(1 << 20);
    }
    assertRefused(ErrorCode.TOO_LARGE, "limit of 2 MiB", () -> budget.charge((1 << 20) + 1, in));
  }

  @ParameterizedTest
  @ValueSource(strings = {"1", "[]", "{}", "\"\"", "{\"$ref\":\"1\"}"})
  void everyTinyValueCounts(String item) throws IOException {
    String json = "[" + String.join(",", Collections.nCopies(100, item)) + "]";
    WireReader in =
        WireReader.strict(
            Encoding.JSON, new ByteArrayInputStream(json.getBytes(StandardCharsets.UTF_8)));
    in.readWhole(WireValueReader.MESSAGE::read);
    assertThat(in.budget().held()).isGreaterThan(100L * HeapBudget.ITEM_BYTES);
  }

  @Test
  void aTextCountsAsAStringAndInUtf8() {
    assertThat(List.of("abc", "abé", "ab€")).map(HeapBudget::sizeOf).containsExactly(6L, 7L, 11L);
  }

  @Test
  void aMillionIdsAreKeptUnboxed() throws IOException {
    byte[] json =
        LongStream.range(0, 1_000_000)
            .mapToObj(id -> "\"" + id + "\"")
            .collect(Collectors.joining(",", "[", "]"))
            .getBytes(StandardCharsets.UTF_8);
    WireReader in = WireReader.strict(Encoding.JSON, new ByteArrayInputStream(json));
    List<Long> ids = in.readWhole(WireReader::ids);
    Class<?> compactList = LongList.boxed(new long[0]).getClass();
    assertThat(ids).isInstanceOf(compactList).hasSize(1_000_000).endsWith(999_999L);
    assertThat(in.budget().held()).isEqualTo(16_000_000);
  }
}
