package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.RelayLeftException;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a relay can say of its upstream. Only a whole round of following it clears a problem, since
 * an upstream that answers some call may still be the wrong one. Thread-safe.
 */
final class UpstreamHealth {
  private static final Duration SILENT_AFTER = Duration.ofSeconds(5);
  private static final Pattern URL =
      Pattern.compile("(?i)(https?://[^\\s\"]+/services/([\\w.-]+))[^\\s\",;]*|https?://[^\\s\"]+");

  private final Store store;
  private @Nullable String problem = "this relay has not reached its upstream since it started";
  private int calls;
  private Instant quietSince = Instant.MIN;

  UpstreamHealth(Store store) {
    this.store = store;
  }

  /** Replaces each URL that does not lead to the upstream, which is all that a reader may know. */
  static String withoutOtherUrls(String text, String upstream) {
    return URL.matcher(text)
        .replaceAll(
            url ->
                upstream.equals(url.group(1))
                    ? "$0"
                    : url.group(1) == null ? "another address" : "the address of \"$2\"");
  }

  /** Returns the words for the relay's clients, or null if a refusal concerns only the request. */
  static @Nullable String whyUnusable(StoreException refusal, String upstream) {
    if (refusal instanceof RelayLeftException left) {
      return withoutOtherUrls(ofDeparted(left), upstream);
    }
    if (refusal.code() == ErrorCode.NOT_FOUND
        && refusal.getMessage().startsWith("there is no service")) {
      return "the upstream was deleted; give this relay another address of the same service, or delete it";
    }
    return refusal.code() == ErrorCode.UNAUTHORIZED || refusal.code() == ErrorCode.FORBIDDEN
        ? "the upstream refuses this relay's token: " + refusal.getMessage()
        : null;
  }

  private static String ofDeparted(RelayLeftException left) {
    return "this relay needs another upstream: " + left.getMessage();
  }

  synchronized @Nullable String problem() {
    Duration quiet = calls == 0 ? Duration.ZERO : Duration.between(quietSince, store.now());
    return problem == null && quiet.compareTo(SILENT_AFTER) >= 0
        ? "the upstream has not answered for " + quiet.toSeconds() + " seconds"
        : problem;
  }

  /** Runs a call to the upstream. */
  <T> T awaiting(Supplier<T> call) {
    begin();
    try {
      return call.get();
    } finally {
      end();
    }
  }

  /** Runs a round of following the upstream, which returns what the upstream said of itself. */
  void judge(Supplier<ServiceInfo> round) {
    try {
      ServiceInfo.Mirror above = round.get().mirror();
      set(
          above == null || above.problem() == null
              ? null
              : "the upstream is a relay that does not follow the owner: " + above.problem());
    } catch (StoreException e) {
      fail(e);
      throw e;
    }
  }

  void fail(StoreException failure) {
    set(
        failure.getCause() instanceof RelayLeftException left
            ? ofDeparted(left)
            : failure.getMessage());
  }

  private synchronized void set(@Nullable String found) {
    problem = found;
  }

  private synchronized void begin() {
    if (calls++ == 0) {
      quietSince = store.now();
    }
  }

  private synchronized void end() {
    calls--;
    quietSince = store.now();
  }
}
