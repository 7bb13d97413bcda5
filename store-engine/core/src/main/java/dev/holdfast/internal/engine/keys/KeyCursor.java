package dev.holdfast.internal.engine.keys;

import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Goes through entries in order. It holds nothing that needs closing. Not thread-safe. */
@FunctionalInterface
public interface KeyCursor {

  KeyCursor EMPTY = () -> null;

  /** Returns null at the end, after which it must not be called again. */
  @Nullable KeyEntry next();

  default void forEach(Consumer<KeyEntry> visitor) {
    for (KeyEntry entry = next(); entry != null; entry = next()) {
      visitor.accept(entry);
    }
  }

  default KeyCursor filter(Predicate<KeyEntry> kept) {
    return () -> {
      KeyEntry entry = next();
      while (entry != null && !kept.test(entry)) {
        entry = next();
      }
      return entry;
    };
  }
}
