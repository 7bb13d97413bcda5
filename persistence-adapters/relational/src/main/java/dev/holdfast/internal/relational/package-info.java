/**
 * Storage in H2 or PostgreSQL, through stateless Hibernate sessions.
 *
 * <p>{@code Database} holds many stores and the server's catalog, and {@code H2Storage} one store
 * in a directory. A store is a row of {@code holdfast_store} and two tables of its own. {@code
 * Sessions} runs all SQL, and {@code Vendor} holds what differs between the two databases.
 */
@NullMarked
package dev.holdfast.internal.relational;

import org.jspecify.annotations.NullMarked;
