/**
 * Graphs that span services. {@code Member} is one service among others: {@code Peering} names its
 * peers, {@code ReferenceLists} and {@code Grants} keep references safe by reference listing, the
 * package {@code cycles} makes that complete, and {@code relay} copies a service.
 */
@NullMarked
package dev.holdfast.internal.federation;

import org.jspecify.annotations.NullMarked;
