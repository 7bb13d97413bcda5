/** Who may call what. {@code AccessFilter} is the one place that decides. */
@NullMarked
package dev.holdfast.internal.server.access;

import org.jspecify.annotations.NullMarked;
