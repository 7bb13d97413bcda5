/** The Maven goals that run the enhancer on a module's classes and test classes. */
@NullMarked
package dev.holdfast.internal.maven;

import org.jspecify.annotations.NullMarked;
