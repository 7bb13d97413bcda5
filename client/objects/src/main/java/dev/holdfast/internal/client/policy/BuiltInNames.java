package dev.holdfast.internal.client.policy;

import dev.holdfast.internal.store.error.StoreException;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Knows the store's own properties and events, and warns of names that look like misspellings. */
final class BuiltInNames {
  private static final System.Logger LOG = System.getLogger(BuiltInNames.class.getName());
  private static final int MOST_EDITS = 2;

  private static final List<String> ALL =
      List.of(
          """
          network.online network.bytes network.roundTripMillis network.bytesPerSecond
          heap.freeBytes heap.freePercent fetch.usedPercent fetch.size fetch.onDemand fetch.done
          replica.bytes sync.waiting sync.setAside sync.paused sync.done sync.failed commit.done
          swap.bytes swap.abovePercent swap.out swap.in
          """
              .split("\\s+"));

  private BuiltInNames() {}

  /** Only warns, since a program's own name may be close to a built-in name. */
  static void warnIfMisspelled(String name) {
    if (ALL.contains(name) || name.contains("*")) {
      return;
    }
    ALL.stream()
        .filter(known -> edits(name, known) <= MOST_EDITS)
        .min(Comparator.comparingInt(known -> edits(name, known)))
        .ifPresent(
            meant ->
                LOG.log(
                    System.Logger.Level.WARNING,
                    "the policy names %s, which is not built in; did you mean %s?"
                        .formatted(StoreException.quote(name), meant)));
  }

  /** Returns the Levenshtein distance, ignoring case. */
  private static int edits(String name, String known) {
    String one = name.toLowerCase(Locale.ROOT);
    String other = known.toLowerCase(Locale.ROOT);
    int[] above = IntStream.rangeClosed(0, other.length()).toArray();
    for (int i = 1; i <= one.length(); i++) {
      int[] row = new int[above.length];
      row[0] = i;
      for (int j = 1; j < row.length; j++) {
        int replaced = above[j - 1] + (one.charAt(i - 1) == other.charAt(j - 1) ? 0 : 1);
        row[j] = Math.min(replaced, Math.min(above[j], row[j - 1]) + 1);
      }
      above = row;
    }
    return above[other.length()];
  }
}
