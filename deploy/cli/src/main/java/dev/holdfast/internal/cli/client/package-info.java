/** The commands' side of the REST API: which server, which calls, and the files they move. */
@NullMarked
package dev.holdfast.internal.cli.client;

import org.jspecify.annotations.NullMarked;
