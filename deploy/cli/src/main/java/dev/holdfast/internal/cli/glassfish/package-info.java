/**
 * The only code that touches GlassFish. It is loaded in GlassFish's own class loader, so it can use
 * nothing else of Holdfast, and the launcher reaches it through JDK types alone.
 */
@NullMarked
package dev.holdfast.internal.cli.glassfish;

import org.jspecify.annotations.NullMarked;
