/** A small application that shows each rule of holdfast-cdi to a test, over HTTP. */
@NullMarked
package dev.holdfast.internal.sample;

import org.jspecify.annotations.NullMarked;
