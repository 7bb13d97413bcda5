/** Small conveniences over the JDK that several modules need. */
@NullMarked
package dev.holdfast.internal.jdk;

import org.jspecify.annotations.NullMarked;
