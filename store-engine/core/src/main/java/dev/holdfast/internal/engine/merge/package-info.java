/** Three-way merges of stored values. This package knows nothing of storage or the network. */
@NullMarked
package dev.holdfast.internal.engine.merge;

import org.jspecify.annotations.NullMarked;
