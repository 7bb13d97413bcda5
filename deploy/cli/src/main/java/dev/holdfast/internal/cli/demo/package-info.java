/** The service that {@code serve --demo} loads. */
@NullMarked
package dev.holdfast.internal.cli.demo;

import org.jspecify.annotations.NullMarked;
