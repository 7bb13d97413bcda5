package dev.holdfast.internal.server.catalog;

/**
 * Who answers for a store in a shared catalog. It lasts as long as the lease of that run.
 *
 * @param node stays known after the run, since a store in a data directory must wait for it
 * @param chosen whether an operator has moved the service there
 */
public record StoreOwner(String run, String node, boolean chosen) {}
