package dev.holdfast.internal.fuzzing;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;

/** Real engines on simulated storage and time, which run on the caller's thread. */
final class Engines {
  private Engines() {}

  static Engine open(SimulatedStorage storage) {
    return open(storage, 1);
  }

  /** The seed decides the epoch of a new store. */
  static Engine open(SimulatedStorage storage, long seed) {
    SimulatedClock clock = new SimulatedClock();
    return Engine.open(
        storage,
        EngineSettings.defaults(64),
        new RuntimeEnvironment(new SimulatedScheduler(clock, 1), clock, new Random(seed)));
  }

  static void collect(Engine engine) {
    engine.collector().configure(CollectorSettings::resume);
    engine.parts().store().environment().await(engine.collector().collect());
  }

  /** With the objects 1 to {@code count}, which refer to each other, and a root for the first. */
  static Engine filled(long seed, int count) {
    Samples samples = new Samples(seed, Encoding.CBOR);
    Supplier<Value> references = () -> Value.newRef("n" + samples.id() % count);
    ChangeSet.Builder changes = ChangeSet.builder().root("first", Value.newRef("n0"));
    for (int i = 0; i < count; i++) {
      Map<String, Value> fields = samples.map(() -> samples.value(1, references));
      fields.put(
          "next", new Value.Tagged(i % 2 == 0 ? "set" : Value.Tagged.LAZY, references.get()));
      changes.create("n" + i, "Node", fields);
    }
    Engine engine = open(new SimulatedStorage());
    engine.commit(changes.build(), null);
    return engine;
  }
}
