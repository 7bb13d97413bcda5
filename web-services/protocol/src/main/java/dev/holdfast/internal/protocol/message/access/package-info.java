/** The messages about tokens, sign-in and the audit log. */
@NullMarked
package dev.holdfast.internal.protocol.message.access;

import org.jspecify.annotations.NullMarked;
