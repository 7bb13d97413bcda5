/** Runs the WAR on an embedded GlassFish: the port, the working files, the log and the stop. */
@NullMarked
package dev.holdfast.internal.cli.serve;

import org.jspecify.annotations.NullMarked;
