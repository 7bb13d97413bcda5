package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A counter is a Number, but is stored as an object wherever it is held. */
class CounterNumberTest {
  @TempDir Path directory;

  @Persistent
  static class CounterHolder {
    Counter counter = new Counter(7);
    Number number = counter;
    Object object = counter;
    Serializable serializable = counter;
    Number[] array = {counter, 7L};
    List<Number> list = new ArrayList<>(List.of(counter, 7L));
    List<Number> large = new PersistentList<>();
    Set<Number> set = new PersistentSet<>();

    CounterHolder() {
      large.addAll(list);
      set.addAll(list);
    }
  }

  @Test
  void staysOneObjectUnderEveryDeclaredType() {
    try (Holdfast store = reopened()) {
      store.write(
          ws -> {
            CounterHolder holder = ws.root("holder", CounterHolder.class);
            Counter counter = holder.counter;
            counter.increment();
            assertThat(List.of(holder.number, holder.object, holder.serializable))
                .containsOnly(counter);
            assertThat(holder.array).containsExactly(counter, 7L);
            assertThat(holder.list).containsExactly(counter, 7L);
            assertThat(holder.large).containsExactly(counter, 7L);
            assertThat(holder.set.contains(counter)).isTrue();
            assertThat(holder.set).containsExactlyInAnyOrder(counter, 7L);
          });
    }
  }

  @Test
  void givesItsValueWithTheTransactionsAdditionsInEveryForm() {
    try (Holdfast store = reopened()) {
      store.write(
          ws -> {
            Counter counter = ws.root("holder", CounterHolder.class).counter;
            counter.add(3);
            assertThat(serializedCopy(counter).get()).isEqualTo(10);
            assertThat(counter).hasToString("10").isNotEqualTo(new Counter(10));
            assertThat(
                    List.<Number>of(
                        counter.intValue(),
                        counter.longValue(),
                        counter.floatValue(),
                        counter.doubleValue()))
                .containsExactly(10, 10L, 10f, 10d);
          });
    }
  }

  @Test
  void isNotTakenForTheKeyThatHasItsValue() {
    Map<Number, String> map = new PersistentMap<>();
    map.put(7L, "seven");

    assertThatThrownBy(() -> map.get(new Counter(7))).isInstanceOf(ClassCastException.class);
  }

  @Test
  void isNoValueOfAPolicysProperty() {
    try (Holdfast store = Holdfast.open(directory)) {
      assertThatThrownBy(() -> store.context().set("visits", new Counter(7)))
          .hasMessageContaining("not a dev.holdfast.Counter");
    }
  }

  private Holdfast reopened() {
    try (Holdfast store = Holdfast.open(directory)) {
      store.write(ws -> ws.setRoot("holder", new CounterHolder()));
    }
    return Holdfast.open(directory);
  }

  private static Counter serializedCopy(Counter counter) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(counter);
      out.flush();
      return (Counter)
          new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    } catch (IOException | ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }
}
