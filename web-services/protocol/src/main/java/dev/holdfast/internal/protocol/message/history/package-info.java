/** The messages about a service's kept past: commits, versions, tags and undo. */
@NullMarked
package dev.holdfast.internal.protocol.message.history;

import org.jspecify.annotations.NullMarked;
