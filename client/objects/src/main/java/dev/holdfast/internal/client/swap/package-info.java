/** Where clusters of objects go when they leave the heap. */
@NullMarked
package dev.holdfast.internal.client.swap;

import org.jspecify.annotations.NullMarked;
