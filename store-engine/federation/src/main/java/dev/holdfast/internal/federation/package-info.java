/**
 * Graphs that span services. {@code FederationMember} is one such service, and {@code Peering}
 * names its peers. {@code ReferenceLists} and {@code ScionGrants} keep references safe by reference
 * listing. The package {@code cycles} collects cycles, and {@code relay} mirrors a service.
 */
@NullMarked
package dev.holdfast.internal.federation;

import org.jspecify.annotations.NullMarked;
