package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.LastYear.OldVisit;
import dev.holdfast.ThisYear.NewVisit;
import java.util.function.Consumer;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One visit on one service, which {@link LastYear} and {@link ThisYear} both work on. */
abstract class TwoBuilds {
  @RegisterExtension final Office office = new Office();

  @BeforeEach
  void createVisit() {
    office.write(ws -> ws.setRoot("visit", new OldVisit()));
  }

  final void older(Consumer<OldVisit> work) {
    office.write(ws -> work.accept(LastYear.visit(ws)));
  }

  final void newer(Consumer<NewVisit> work) {
    office.write(ws -> work.accept(ThisYear.visit(ws)));
  }

  /** A replica of the older build that has the visit, and is offline. */
  final Office.Laptop olderTabletAway() {
    return office.laptopAwayWith(LastYear::visit, Office.MANUAL);
  }

  final String visitName() {
    return "object " + office.read(ws -> ws.idOf(LastYear.visit(ws)).orElseThrow());
  }

  static void assertFails(ThrowingCallable use, String... words) {
    assertThatThrownBy(use).isInstanceOf(MappingException.class).hasMessageContainingAll(words);
  }
}
