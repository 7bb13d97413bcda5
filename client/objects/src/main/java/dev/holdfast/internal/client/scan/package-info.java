/** Finds the program's classes that use stored fields although they were not enhanced. */
@NullMarked
package dev.holdfast.internal.client.scan;

import org.jspecify.annotations.NullMarked;
