package dev.holdfast.internal.store.history;

import java.time.Duration;
import java.util.Map;

/**
 * Which states a service keeps.
 *
 * @param keep how long a state is kept after a commit has replaced it; zero keeps none
 * @param oldest every state from this commit on is kept, and the commits after it are listed
 * @param tags the commits whose states are kept besides, by tag
 */
public record HistoryWindow(Duration keep, long oldest, Map<String, Long> tags) {}
