/**
 * How JSON-B maps counters and blobs. Its API is optional, so the public classes name the adapters
 * through annotations without elements: the compiler warns about an element of an annotation that
 * it cannot find, and that would fail a program's build with {@code -Xlint:all -Werror}.
 */
@NullMarked
package dev.holdfast.internal.client.jsonb;

import org.jspecify.annotations.NullMarked;
