package dev.holdfast.internal.server.node;

/** One run of a node, as the database lists it, and whether its lease has run out. */
public record ClusterNode(String run, NodeDetails details, boolean lapsed) {
  public String id() {
    return details.id();
  }
}
