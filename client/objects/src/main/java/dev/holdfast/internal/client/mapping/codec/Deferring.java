package dev.holdfast.internal.client.mapping.codec;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * On a {@code List<Object>}: an element that is a reference into a peer may be a stand-in, which
 * the owner resolves before it hands it out. So loading the list needs no peer.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Deferring {}
