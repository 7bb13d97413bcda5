package dev.holdfast.internal.store.fetch;

import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.OptionalLong;

/**
 * A part of the store as of one commit.
 *
 * @param stamp present if the request named a registered client
 * @param objects breadth-first, the named objects first
 * @param frontier the objects that were named or are referred to, but were left out. It lacks
 *     objects that only {@linkplain Value.Tagged#LAZY lazy} fields refer to.
 */
public record Graph(
    long seq, String epoch, OptionalLong stamp, List<StoredObject> objects, List<Edge> frontier) {
  /** An object just outside the graph. */
  public record Edge(long id, String type) {}
}
