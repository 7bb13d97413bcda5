package dev.holdfast.internal.protocol.message.service;

import org.jspecify.annotations.Nullable;

/** The request to copy a service's readable objects into a new service named {@code into}. */
public record SalvageRequest(String into, @Nullable String storage) {}
