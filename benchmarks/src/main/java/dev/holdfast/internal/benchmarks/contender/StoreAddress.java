package dev.holdfast.internal.benchmarks.contender;

import java.nio.file.Path;

/**
 * The location of one store.
 *
 * @param directory the store's own directory, whose name is also the store's key in PostgreSQL
 * @param postgres a JDBC URL; empty for a contender that needs none
 */
public record StoreAddress(Path directory, String postgres) {}
