/** The messages that create, describe, check and move services. */
@NullMarked
package dev.holdfast.internal.protocol.message.service;

import org.jspecify.annotations.NullMarked;
