/** The engine under test, its disk, and the faults that strike them. */
@NullMarked
package dev.holdfast.internal.simulator.engine.world;

import org.jspecify.annotations.NullMarked;
