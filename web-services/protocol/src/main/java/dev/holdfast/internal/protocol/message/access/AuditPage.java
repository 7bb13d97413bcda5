package dev.holdfast.internal.protocol.message.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A part of the audit log, newest first.
 *
 * @param next the value to give as {@code before} for older entries; null if there are none
 */
public record AuditPage(List<AuditEntry> entries, @Nullable String next) {}
