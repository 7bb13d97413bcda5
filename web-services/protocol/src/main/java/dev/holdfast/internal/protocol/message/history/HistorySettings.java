package dev.holdfast.internal.protocol.message.history;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import java.time.Duration;

/** The request to set how long a service keeps its past. Zero keeps none. */
public record HistorySettings(long keepSeconds) {
  public HistorySettings {
    if (keepSeconds < 0 || keepSeconds > Limits.HISTORY_WINDOW.toSeconds()) {
      throw StoreException.invalid(
          "keepSeconds is %d; it must be from 0 to %d"
              .formatted(keepSeconds, Limits.HISTORY_WINDOW.toSeconds()));
    }
  }

  public static HistorySettings of(Duration keep) {
    if (keep.toNanosPart() != 0) {
      throw StoreException.invalid("history is kept for whole seconds, not for " + keep);
    }
    return new HistorySettings(keep.toSeconds());
  }

  public Duration keep() {
    return Duration.ofSeconds(keepSeconds);
  }
}
