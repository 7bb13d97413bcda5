package dev.holdfast.internal.protocol.message.history;

import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The request to set a tag, by default on the latest commit. */
public record TagRequest(@Nullable Long seq) {
  public static TagRequest of(OptionalLong commit) {
    return new TagRequest(commit.isPresent() ? commit.getAsLong() : null);
  }

  public OptionalLong commit() {
    return seq == null ? OptionalLong.empty() : OptionalLong.of(seq);
  }
}
