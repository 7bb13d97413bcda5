/** The store and the workspaces that a program sees, with their transactions and retries. */
@NullMarked
package dev.holdfast.internal.client.workspace;

import org.jspecify.annotations.NullMarked;
