/**
 * Bean Validation at commit. Its API is an optional dependency, so these classes load only when a
 * store validates.
 */
@NullMarked
package dev.holdfast.internal.client.validation;

import org.jspecify.annotations.NullMarked;
