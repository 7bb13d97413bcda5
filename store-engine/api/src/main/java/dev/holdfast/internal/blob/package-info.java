/** Blobs as stored objects, the same for the Java client and the server's routes. */
@NullMarked
package dev.holdfast.internal.blob;

import org.jspecify.annotations.NullMarked;
