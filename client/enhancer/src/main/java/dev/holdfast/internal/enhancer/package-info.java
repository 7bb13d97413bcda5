/**
 * Rewrites class files so that each access to a stored field first tests its object's traps. {@link
 * dev.holdfast.internal.enhancer.ModuleEnhancer} does so in a build and {@link
 * dev.holdfast.internal.enhancer.Agent} as classes load. Neither loads a class to inspect it.
 */
@NullMarked
package dev.holdfast.internal.enhancer;

import org.jspecify.annotations.NullMarked;
