/**
 * Answers questions about the program's classes by reflection: their generic types, their stored
 * names, and whether they are persistent.
 */
@NullMarked
package dev.holdfast.internal.client.mapping.type;

import org.jspecify.annotations.NullMarked;
