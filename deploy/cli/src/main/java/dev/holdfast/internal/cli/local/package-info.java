/** How commands find a server that the same user runs on the same machine. */
@NullMarked
package dev.holdfast.internal.cli.local;

import org.jspecify.annotations.NullMarked;
