/** The beans and the portable extension behind {@code dev.holdfast.cdi}. */
@NullMarked
package dev.holdfast.internal.cdi;

import org.jspecify.annotations.NullMarked;
