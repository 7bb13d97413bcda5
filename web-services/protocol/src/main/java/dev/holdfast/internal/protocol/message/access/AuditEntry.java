package dev.holdfast.internal.protocol.message.access;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One administrative action.
 *
 * @param id sorts by time
 * @param status of the answer; null while it is under way, and if the server stopped meanwhile
 */
public record AuditEntry(
    String id,
    Instant time,
    String tokenId,
    String tokenName,
    String action,
    @Nullable String service,
    @Nullable String detail,
    @Nullable Integer status) {}
