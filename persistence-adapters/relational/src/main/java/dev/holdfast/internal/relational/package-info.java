/**
 * Storage in H2 or PostgreSQL, through stateless Hibernate sessions.
 *
 * <p>{@code RelationalDatabase} holds many stores and the server's catalog, and {@code H2Storage}
 * holds one store in a directory. A store is a row of {@code holdfast_store} and two tables of its
 * own.
 */
@NullMarked
package dev.holdfast.internal.relational;

import org.jspecify.annotations.NullMarked;
