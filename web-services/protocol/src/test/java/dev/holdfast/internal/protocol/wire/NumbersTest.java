package dev.holdfast.internal.protocol.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NumbersTest {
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
    assertThat(Numbers.label(number)).isEqualTo(label);
  }
}
