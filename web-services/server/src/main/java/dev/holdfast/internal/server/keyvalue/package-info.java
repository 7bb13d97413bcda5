/**
 * Keeps the server's own small records, such as tokens and audit entries, in files or in the
 * operator's database.
 */
@NullMarked
package dev.holdfast.internal.server.keyvalue;

import org.jspecify.annotations.NullMarked;
