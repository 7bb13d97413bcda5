/**
 * Several nodes on one database. {@code Cluster} decides which node serves each service, {@code
 * Handovers} gives services away, and {@code Router} brings each request there.
 */
@NullMarked
package dev.holdfast.internal.server.cluster;

import org.jspecify.annotations.NullMarked;
