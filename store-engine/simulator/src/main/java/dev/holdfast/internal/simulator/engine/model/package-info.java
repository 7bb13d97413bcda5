/**
 * The plain model that says which objects the store must contain and which objects each client was
 * promised.
 */
@NullMarked
package dev.holdfast.internal.simulator.engine.model;

import org.jspecify.annotations.NullMarked;
