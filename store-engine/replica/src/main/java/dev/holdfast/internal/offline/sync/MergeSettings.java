package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.offline.collections.CollectionMerger;
import dev.holdfast.store.Resolver;

/** How a replica merges. The resolver is given local ids. */
public record MergeSettings(CollectionMerger structures, Resolver resolver) {}
