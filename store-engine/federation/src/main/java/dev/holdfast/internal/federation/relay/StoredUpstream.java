package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.format.ByteSink;

/**
 * A relay's stored upstream. {@code replica} is the registration's id, and is empty at first.
 * Without a departure, {@code leaving} is from the first release, whose leave may have ended that
 * id.
 */
record StoredUpstream(String url, String token, String replica, boolean holding, boolean leaving) {
  ByteSink encode() {
    return new ByteSink()
        .putText(url)
        .putText(token)
        .putText(replica)
        .putFlag(holding)
        .putFlag(leaving);
  }
}
