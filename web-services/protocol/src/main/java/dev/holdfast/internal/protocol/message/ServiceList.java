package dev.holdfast.internal.protocol.message;

import java.util.List;

/** The services of one server. */
public record ServiceList(List<ServiceDescription> services) {}
