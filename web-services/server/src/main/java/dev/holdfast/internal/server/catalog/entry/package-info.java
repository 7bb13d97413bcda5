/** The name and the location of one service, as the catalog lists them. */
@NullMarked
package dev.holdfast.internal.server.catalog.entry;

import org.jspecify.annotations.NullMarked;
