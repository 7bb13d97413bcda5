package dev.holdfast.internal.benchmarks.trial;

import java.net.URI;

/** A running server that the benchmark started. */
public record Endpoint(URI url, String token, long pid) {}
