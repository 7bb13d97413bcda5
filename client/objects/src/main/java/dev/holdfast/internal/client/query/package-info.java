/** Turns queries and {@code Indexed} annotations on a class into those on its stored form. */
@NullMarked
package dev.holdfast.internal.client.query;

import org.jspecify.annotations.NullMarked;
