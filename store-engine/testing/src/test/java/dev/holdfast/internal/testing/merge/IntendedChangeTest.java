package dev.holdfast.internal.testing.merge;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.store.Value;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An element is written as a letter for its identity and a digit for its value. */
class IntendedChangeTest {
  @ParameterizedTest
  @CsvSource({
    // Changes to different elements, and additions on both sides.
    "a1 b2 c3, a1 b2 c4,    b2 c3,       24,     true",
    "a1,       a1 m9,       a1 t9,       199,    true",
    "a1 b2,    a1 m8 b2,    a1 t9 b2,    1892 1982, true",
    // The same element.
    "a1 b2,    a1 b3,       a1 t4,       '',     false",
    "a1 b2,    a1,          a1 b4,       '',     false",
    "a1 b2,    a1 b3,       a1 b3,       13,     false",
    // Equal elements are told apart where the other side's edits are a shortest script.
    "a5 b5 c5, b5 c5 m9,    b5 c5 t9,    5599,   false",
    "a5 b5,    a5 b7,       b5,          7,      false",
    "a5 b5,    a7 b5,       b5,          '',     false",
    // Here they are not, so the merge may take the list for unchanged.
    "a5 b5 c5, a5 b7 c5,    b5 c5 t5,    755 575, true",
  })
  void allowsOnlyWhatBothSidesMeantOrNobodyCanKnow(
      String before, String after, String theirs, String outcomes, boolean mustMerge) {
    IntendedChange change = new IntendedChange(list(before), list(after));

    assertThat(change.outcomes(list(theirs)).stream().map(IntendedChangeTest::digits).distinct())
        .containsExactlyInAnyOrder(outcomes.isEmpty() ? new String[0] : outcomes.split(" "));
    assertThat(change.mustMerge(list(theirs))).isEqualTo(mustMerge);
  }

  private static List<Element> list(String text) {
    return Stream.of(text.split(" "))
        .map(it -> new Element(it.charAt(0), Value.of(it.substring(1))))
        .toList();
  }

  private static String digits(List<Element> list) {
    return list.stream().map(it -> ((Value.Text) it.value()).value()).collect(Collectors.joining());
  }
}
