package dev.holdfast.internal.store.collector;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Why an object is alive.
 *
 * @param holder null if the object is garbage that is not collected yet
 * @param path a shortest path from an object that the holder names to the object asked about
 */
public record Retainers(@Nullable Holder holder, List<Long> path) {
  public boolean alive() {
    return holder != null;
  }
}
