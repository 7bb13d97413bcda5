/**
 * The clients that are registered with a store: their leases, their holdings, and the feed of
 * changes. A Java client, an offline replica and a relay all register; the REST API calls each of
 * them a replica.
 */
@NullMarked
package dev.holdfast.internal.engine.registration;

import org.jspecify.annotations.NullMarked;
