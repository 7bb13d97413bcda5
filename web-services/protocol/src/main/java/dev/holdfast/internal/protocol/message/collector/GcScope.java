package dev.holdfast.internal.protocol.message.collector;

import dev.holdfast.internal.store.collector.CollectionRequest;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The wire form of a {@link CollectionRequest}. A full pass has no partition. */
public record GcScope(@Nullable Long partition, boolean dryRun) {
  static GcScope of(CollectionRequest request) {
    OptionalLong partition = request.partition();
    return new GcScope(partition.isPresent() ? partition.getAsLong() : null, request.dryRun());
  }

  CollectionRequest toRequest() {
    return new CollectionRequest(
        partition == null ? OptionalLong.empty() : OptionalLong.of(partition), dryRun);
  }
}
