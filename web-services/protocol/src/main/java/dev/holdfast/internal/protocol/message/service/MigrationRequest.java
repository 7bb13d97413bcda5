package dev.holdfast.internal.protocol.message.service;

import dev.holdfast.internal.protocol.wire.WireName;

/** The request to move a service to another storage. {@code await} defers the answer to its end. */
public record MigrationRequest(String storage, @WireName("wait") boolean await) {}
