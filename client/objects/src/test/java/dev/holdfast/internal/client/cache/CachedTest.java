package dev.holdfast.internal.client.cache;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.internal.testing.Seeded;
import org.junit.jupiter.api.Test;

class CachedTest {
  @Test
  void seededObjectsComeBackFromTheFormInWhichTheyAreSwapped() {
    for (int seed = 0; seed < 200; seed++) {
      Seeded s = new Seeded(seed);
      StoredObject object = new StoredObject(s.id(), s.text(), s.id(), s.fields());
      Cached read =
          Cached.readFrom(new ByteSource(Cached.of(object).writeTo(new ByteSink()).toArray()));
      assertThat(new StoredObject(read.id(), read.type(), read.version(), read.fields()))
          .as("seed %d", seed)
          .isEqualTo(object);
    }
  }
}
