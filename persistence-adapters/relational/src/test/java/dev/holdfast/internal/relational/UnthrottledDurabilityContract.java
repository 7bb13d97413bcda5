package dev.holdfast.internal.relational;

import dev.holdfast.internal.conformance.EngineDurabilityContract;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.store.ObjectStore;
import org.junit.jupiter.api.BeforeEach;

/**
 * The kill test waits for whole collections. Where a commit takes a query or more, a collector that
 * rests four fifths of the time falls ever further behind that test's load.
 */
abstract class UnthrottledDurabilityContract extends EngineDurabilityContract {
  @BeforeEach
  void letTheCollectorWorkWithoutRest() {
    try (ObjectStore store = Engine.open(opener().open(location()), 64)) {
      store.collector().configure(settings -> settings.withThrottle(100, 100));
    }
  }
}
