/** The kept past of a service: its commits, the versions of its objects, tags and undo. */
@NullMarked
package dev.holdfast.internal.store.history;

import org.jspecify.annotations.NullMarked;
