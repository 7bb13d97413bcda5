/** Changes to files that survive a power cut. */
@NullMarked
package dev.holdfast.internal.server.files;

import org.jspecify.annotations.NullMarked;
