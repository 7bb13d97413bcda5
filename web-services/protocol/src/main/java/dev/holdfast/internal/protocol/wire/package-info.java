/**
 * How values and messages are read and written, with one code path for JSON and CBOR. Start at
 * {@link dev.holdfast.internal.protocol.wire.Encoding}.
 */
@NullMarked
package dev.holdfast.internal.protocol.wire;

import org.jspecify.annotations.NullMarked;
