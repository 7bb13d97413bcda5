/** Commits: their conditions, labels and idempotency keys, and transactions staged in parts. */
@NullMarked
package dev.holdfast.internal.engine.transaction;

import org.jspecify.annotations.NullMarked;
