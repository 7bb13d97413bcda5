package dev.holdfast.internal.protocol.message.service;

import org.jspecify.annotations.Nullable;

/**
 * The request to copy what is readable of a service.
 *
 * @param into the name of the new service
 */
public record SalvageRequest(String into, @Nullable String storage) {}
