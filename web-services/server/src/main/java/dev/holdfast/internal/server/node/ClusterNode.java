package dev.holdfast.internal.server.node;

/**
 * One run of a node, as the database lists it.
 *
 * @param lapsed whether its lease has run out
 */
public record ClusterNode(String run, NodeDetails card, boolean lapsed) {
  public String id() {
    return card.id();
  }
}
