/**
 * Reads and writes values and messages, with one code path for JSON and CBOR. Start at {@link
 * dev.holdfast.internal.protocol.wire.Encoding}.
 */
@NullMarked
package dev.holdfast.internal.protocol.wire;

import org.jspecify.annotations.NullMarked;
