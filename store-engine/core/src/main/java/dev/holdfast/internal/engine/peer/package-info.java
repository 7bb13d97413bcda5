/**
 * A store's side of references between services: a <em>stub</em> for each object of a peer that it
 * refers to, and a <em>scion</em> for each of its own that a peer refers to. What the peers tell
 * each other about them is in the federation module.
 */
@NullMarked
package dev.holdfast.internal.engine.peer;

import org.jspecify.annotations.NullMarked;
