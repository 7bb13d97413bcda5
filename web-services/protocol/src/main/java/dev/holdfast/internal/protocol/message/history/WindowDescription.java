package dev.holdfast.internal.protocol.message.history;

import dev.holdfast.internal.store.history.HistoryWindow;
import java.time.Duration;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/** The wire form of a {@link HistoryWindow}, whose tags are a {@link TagList}. */
public record WindowDescription(long keepSeconds, long oldest) {
  public static WindowDescription of(HistoryWindow window) {
    return new WindowDescription(window.keep().toSeconds(), window.oldest());
  }

  public HistoryWindow toWindow(TagList tags) {
    Map<String, Long> seqs = new TreeMap<>();
    tags.tags().forEach(tag -> seqs.put(tag.name(), tag.seq()));
    return new HistoryWindow(
        Duration.ofSeconds(keepSeconds), oldest, Collections.unmodifiableMap(seqs));
  }
}
