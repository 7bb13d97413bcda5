package dev.holdfast.internal.client.mapping.codec;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a {@code List<Object>} that loads without calling a peer. An element that refers into a
 * peer may be a stand-in, which the list's owner resolves before it hands the element out.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Deferring {}
