package dev.holdfast.internal.server.catalog;

/**
 * The run of a node that owns a store in a shared catalog, for as long as the run's lease lasts.
 *
 * @param node stays known after the run, since a store in a data directory must wait for its node
 * @param chosen whether an operator has moved the service to this node
 */
public record StoreOwner(String run, String node, boolean chosen) {}
