package dev.holdfast.internal.engine;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A store that keeps an hour of history. */
abstract class HistoryCase {
  static final Duration HOUR = Duration.ofHours(1);

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @BeforeEach
  void keepAnHour() {
    history().keep(HOUR);
  }

  History history() {
    return sim.engine.history();
  }

  long seq() {
    return sim.engine.info().seq();
  }

  long set(long id, String field, Value value) {
    return sim.commit(Update.of(id, Condition.ALWAYS).withSet(field, value)).seq();
  }

  Map<String, Value> fieldsAt(AsOf state, long id) {
    try (Snapshot past = sim.engine.snapshot(state)) {
      return past.read(id).fields();
    }
  }

  Map<String, Value> fieldsAt(long seq, long id) {
    return fieldsAt(new AsOf.Commit(seq), id);
  }

  void leaveTheWindow() {
    sim.clock.advance(HOUR.plusSeconds(1));
  }

  List<String> storedPast() {
    return sim.storage.entryKeys().stream().filter(key -> key.matches("(past|log)/.*")).toList();
  }

  byte[] backUp() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    sim.engine.backUp(file);
    return file.toByteArray();
  }

  void restore(byte[] backup) throws IOException {
    SimulatedStorage storage = new SimulatedStorage();
    Engine.restore(new ByteArrayInputStream(backup), storage);
    sim.open(storage);
  }

  static ErrorCode codeOf(Runnable call) {
    return catchThrowableOfType(StoreException.class, call::run).code();
  }
}
