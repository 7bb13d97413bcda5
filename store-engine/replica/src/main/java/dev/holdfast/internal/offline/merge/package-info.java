/** Three-way merges of stored values. It knows nothing of storage or the network. */
@NullMarked
package dev.holdfast.internal.offline.merge;

import org.jspecify.annotations.NullMarked;
