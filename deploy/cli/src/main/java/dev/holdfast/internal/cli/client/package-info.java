/** The client of the REST API that the commands use, and the streams of the files they move. */
@NullMarked
package dev.holdfast.internal.cli.client;

import org.jspecify.annotations.NullMarked;
