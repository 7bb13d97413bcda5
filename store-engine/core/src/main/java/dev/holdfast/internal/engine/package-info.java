/** {@link dev.holdfast.internal.engine.Engine}: an object store over any storage. */
@NullMarked
package dev.holdfast.internal.engine;

import org.jspecify.annotations.NullMarked;
