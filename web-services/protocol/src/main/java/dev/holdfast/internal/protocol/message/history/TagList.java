package dev.holdfast.internal.protocol.message.history;

import dev.holdfast.internal.store.history.HistoryWindow;
import java.util.List;
import java.util.TreeMap;

/** The tags of one service, by name. */
public record TagList(List<Entry> tags) {
  /** A tag, and the commit whose state it keeps. */
  public record Entry(String name, long seq) {}

  public static TagList of(HistoryWindow window) {
    return new TagList(
        new TreeMap<>(window.tags())
            .entrySet().stream().map(tag -> new Entry(tag.getKey(), tag.getValue())).toList());
  }
}
