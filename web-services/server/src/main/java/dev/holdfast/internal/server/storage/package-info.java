/** Creates, opens and destroys stores. Each {@code StorageKind} is one back end. */
@NullMarked
package dev.holdfast.internal.server.storage;

import org.jspecify.annotations.NullMarked;
