package dev.holdfast.internal.protocol.message.service;

import dev.holdfast.internal.protocol.wire.WireName;

/** The request to move a service to another storage. {@code wait} defers the answer to the end. */
public record MigrationRequest(String storage, @WireName("wait") boolean await) {}
