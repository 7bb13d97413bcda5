package dev.holdfast.internal.benchmarks.contender;

import java.nio.file.Path;

/**
 * Where one store is.
 *
 * @param directory its own; the name also tells it from others in PostgreSQL
 * @param postgres a JDBC URL; empty for a contender that needs none
 */
public record StoreAddress(Path directory, String postgres) {}
