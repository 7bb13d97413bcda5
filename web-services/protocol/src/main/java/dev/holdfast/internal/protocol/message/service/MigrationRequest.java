package dev.holdfast.internal.protocol.message.service;

import dev.holdfast.internal.protocol.wire.WireName;

/**
 * The request to move a service to another storage.
 *
 * @param await answer when it is over; a record component cannot have the name that travels
 */
public record MigrationRequest(String storage, @WireName("wait") boolean await) {}
