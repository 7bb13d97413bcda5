package dev.holdfast.internal.client.jsonb;

import dev.holdfast.Counter;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.json.bind.JsonbException;
import jakarta.json.bind.adapter.JsonbAdapter;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Maps a counter to a decimal, since a mapper may cut the fraction off a long. Thread-safe. */
public final class CounterAdapter implements JsonbAdapter<Counter, BigDecimal> {
  @Override
  public @Nullable BigDecimal adaptToJson(@Nullable Counter counter) {
    return counter == null ? null : BigDecimal.valueOf(counter.get());
  }

  @Override
  public @Nullable Counter adaptFromJson(@Nullable BigDecimal number) {
    if (number == null) {
      return null;
    }
    try {
      return new Counter(number.longValueExact());
    } catch (ArithmeticException e) {
      throw new JsonbException(
          "a Counter is a whole number in the range of long, not "
              + StoreException.quote(number.toString()));
    }
  }
}
