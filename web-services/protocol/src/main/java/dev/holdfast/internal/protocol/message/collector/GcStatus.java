package dev.holdfast.internal.protocol.message.collector;

import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.CollectorStatus;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The wire form of a {@link CollectorStatus}. */
public record GcStatus(
    CollectorStatus.Phase phase,
    @Nullable GcScope running,
    long done,
    long total,
    long prt,
    long cot,
    long irl,
    GcSettings settings,
    List<CollectorStatus.Partition> partitions,
    List<GcReport> collections) {

  public static GcStatus of(CollectorStatus status) {
    CollectionRequest running = status.running();
    return new GcStatus(
        status.phase(),
        running == null ? null : GcScope.of(running),
        status.done(),
        status.total(),
        status.prt(),
        status.cot(),
        status.irl(),
        GcSettings.of(status.settings()),
        status.partitions(),
        status.collections().stream().map(GcReport::of).toList());
  }

  public CollectorStatus toStatus() {
    return new CollectorStatus(
        phase,
        running == null ? null : running.toRequest(),
        done,
        total,
        prt,
        cot,
        irl,
        settings.applyTo(CollectorSettings.DEFAULTS),
        partitions,
        collections.stream().map(GcReport::toReport).toList());
  }
}
