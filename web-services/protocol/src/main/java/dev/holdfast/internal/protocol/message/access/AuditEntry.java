package dev.holdfast.internal.protocol.message.access;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One administrative action.
 *
 * @param id an id that sorts by time
 * @param status the answer's HTTP status; null during the action, or if the server stopped in it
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
