/** Storage, time and threads that a test controls, so that the real engine runs repeatably. */
@NullMarked
package dev.holdfast.internal.testing;

import org.jspecify.annotations.NullMarked;
