package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ObjectRecord;

/**
 * An object as it was before a batch overwrote it. {@link Batch#beforeImages} is the only source of
 * these images.
 *
 * <p>Two classes keep them, because they need opposite things. {@link Snapshots} serves random
 * reads to many views, so it keeps images in bounded memory and lets an old view expire. A backup
 * must never expire and reads each object once, so its {@code PendingObjects} appends to a
 * temporary file only the images of the objects that it has not sent yet.
 */
public record BeforeImage(ObjectRecord record, long version) {}
