package dev.holdfast.internal.protocol.message.service;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The services of one server.
 *
 * @param storages the storages that a service can have; the first is the default
 */
public record ServiceList(List<ServiceDescription> services, @Nullable List<String> storages) {}
