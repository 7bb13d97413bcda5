package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.store.Value;
import java.util.Map;

/** The roots of a service as of one commit. */
public record RootList(long seq, Map<String, Value> roots) {}
