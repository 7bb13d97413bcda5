/**
 * What a replica needs from the Java client: ids, policies, and the merging of persistent
 * collections.
 */
@NullMarked
package dev.holdfast.internal.client.offline;

import org.jspecify.annotations.NullMarked;
