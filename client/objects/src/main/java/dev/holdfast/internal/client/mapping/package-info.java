/**
 * Maps persistent classes and their fields to schemaless records. The subpackage {@code codec}
 * converts the values of those fields.
 */
@NullMarked
package dev.holdfast.internal.client.mapping;

import org.jspecify.annotations.NullMarked;
