/** The types that enhanced classes link against. They stay compatible, and are not for programs. */
@NullMarked
package dev.holdfast.runtime;

import org.jspecify.annotations.NullMarked;
