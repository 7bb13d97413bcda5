package dev.holdfast.internal.protocol.message.collector;

import dev.holdfast.internal.protocol.wire.WireName;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * The request for a collection.
 *
 * @param await whether to answer only when the collection is over
 * @param partition the one partition to collect, or null for all
 * @param scope null for this service alone
 */
public record GcRequest(
    @WireName("wait") boolean await,
    @Nullable Long partition,
    boolean dryRun,
    @Nullable Extent scope) {
  /** The services that a collection covers. */
  public enum Extent {
    SERVICE,
    FEDERATION
  }

  public GcRequest(boolean await, @Nullable Long partition, boolean dryRun) {
    this(await, partition, dryRun, null);
  }

  public GcRequest {
    if (scope == Extent.FEDERATION && (partition != null || dryRun)) {
      throw StoreException.invalid(
          "a collection over the federation is a full pass that reclaims; it takes no partition and no dry run");
    }
    if (partition != null && partition < 0) {
      throw StoreException.invalid("partition is " + partition + "; it must be 0 or more");
    }
  }

  public CollectionRequest collection() {
    return new GcScope(partition, dryRun).toRequest();
  }
}
