/** Lets Jackson 2 read and update persistent objects. */
@NullMarked
package dev.holdfast.jackson;

import org.jspecify.annotations.NullMarked;
