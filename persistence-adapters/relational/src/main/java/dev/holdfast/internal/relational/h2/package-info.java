/** Runs an embedded H2 database so that its file stays small and survives a power cut. */
@NullMarked
package dev.holdfast.internal.relational.h2;

import org.jspecify.annotations.NullMarked;
