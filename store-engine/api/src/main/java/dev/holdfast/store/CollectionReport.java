package dev.holdfast.store;

import java.time.Instant;
import java.util.List;

/**
 * What one collection did.
 *
 * @param examined the readable objects in its scope when it began
 * @param reclaimed those of them that it condemned
 * @param deferred who may have held garbage back
 */
public record CollectionReport(
    Instant started, long millis, long examined, long reclaimed, List<Holder> deferred) {}
