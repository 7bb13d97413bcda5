/**
 * Graphs that span services. {@code FederationMember} is one service among others: {@code Peering}
 * names its peers, {@code ReferenceLists} and {@code ScionGrants} keep references safe by reference
 * listing, the package {@code cycles} makes that complete, and {@code relay} copies a service.
 */
@NullMarked
package dev.holdfast.internal.federation;

import org.jspecify.annotations.NullMarked;
