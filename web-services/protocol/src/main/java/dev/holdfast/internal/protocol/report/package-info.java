/**
 * Writes objects as rows of JSON Lines or CSV, for people and their tools. No import reads them.
 */
@NullMarked
package dev.holdfast.internal.protocol.report;

import org.jspecify.annotations.NullMarked;
