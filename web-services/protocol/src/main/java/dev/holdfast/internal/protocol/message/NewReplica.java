package dev.holdfast.internal.protocol.message;

/** The answer to a {@link ReplicaRequest}. */
public record NewReplica(String id) {}
