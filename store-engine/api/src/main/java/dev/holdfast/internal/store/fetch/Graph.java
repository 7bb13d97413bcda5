package dev.holdfast.internal.store.fetch;

import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.OptionalLong;

/**
 * A part of the store as of one commit.
 *
 * @param stamp present if the request named a replica
 * @param objects breadth-first, the named objects first
 * @param frontier what the objects refer to, or the request named, but the answer left out; not
 *     what only {@linkplain Value.Tagged#LAZY lazy} fields refer to
 */
public record Graph(
    long seq, String epoch, OptionalLong stamp, List<StoredObject> objects, List<Edge> frontier) {
  /** An object just outside the graph. */
  public record Edge(long id, String type) {}
}
