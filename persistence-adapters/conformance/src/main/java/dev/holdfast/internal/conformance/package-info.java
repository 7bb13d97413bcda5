/** Abstract tests that an adapter extends to show that it keeps the storage contract. */
@NullMarked
package dev.holdfast.internal.conformance;

import org.jspecify.annotations.NullMarked;
