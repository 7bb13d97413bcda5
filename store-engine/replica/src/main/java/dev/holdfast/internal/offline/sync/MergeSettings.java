package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.offline.local.StructureMerger;
import dev.holdfast.store.Resolver;

/** How a replica merges. The resolver is given local ids. */
public record MergeSettings(StructureMerger structures, Resolver resolver) {}
