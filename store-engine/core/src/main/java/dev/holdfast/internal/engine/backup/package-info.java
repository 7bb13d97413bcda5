/**
 * Hot backups and their restoring. The format is specified in docs/storage.md and is kept for good.
 * It holds objects, and nothing of how an engine or a back end keeps them.
 */
@NullMarked
package dev.holdfast.internal.engine.backup;

import org.jspecify.annotations.NullMarked;
