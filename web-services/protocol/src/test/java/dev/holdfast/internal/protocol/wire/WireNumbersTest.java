package dev.holdfast.internal.protocol.wire;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.object.Limits;
import java.math.BigDecimal;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WireNumbersTest {
  @ParameterizedTest
  @CsvSource({
    "700, 700",
    "700.00, 700",
    "7e2, 700",
    "-7.50, -7.5",
    "70e-3, 0.07",
    "-0.0, 0",
    "0e5, 0"
  })
  void equalNumbersAreOneLabel(BigDecimal number, String label) {
    assertThat(WireNumbers.label(number)).isEqualTo(label);
  }

  @Test
  void theLimitIsCheckedWithoutCountingDigits() {
    BigDecimal longest =
        new BigDecimal("-" + "9".repeat(Limits.NUMBER_DIGITS)) {
          @Override
          public int precision() {
            throw new AssertionError("that takes more than linear time");
          }
        };
    assertThat(Limits.allow(longest)).isTrue();
    assertThat(Limits.allow(longest.subtract(BigDecimal.ONE))).isFalse();
  }
}
