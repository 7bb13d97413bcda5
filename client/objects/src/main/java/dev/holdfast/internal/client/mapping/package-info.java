/** Between Java classes and values on one side, and schemaless records on the other. */
@NullMarked
package dev.holdfast.internal.client.mapping;

import org.jspecify.annotations.NullMarked;
