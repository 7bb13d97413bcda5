package dev.holdfast.internal.client.mapping.codec;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a field of Holdfast's own classes that is stored under the tag {@link
 * dev.holdfast.store.Value.Tagged#LAZY}, so that no fetch follows its references.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface Lazy {}
