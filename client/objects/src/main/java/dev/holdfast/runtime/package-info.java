/** What enhanced classes link against. It stays compatible for them, and is not for programs. */
@NullMarked
package dev.holdfast.runtime;

import org.jspecify.annotations.NullMarked;
