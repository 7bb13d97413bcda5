package dev.holdfast.internal.benchmarks.trial;

import java.net.URI;

/** A running server that the benchmark started. */
public record RunningServer(URI url, String token, long pid) {}
