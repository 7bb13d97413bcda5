package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.store.Resolver;

/** How a replica merges. The resolver is given local ids. */
public record MergeSettings(CollectionMerger structures, Resolver resolver, MergeModel model) {

  /** Returns the settings for data that no class describes. */
  public static MergeSettings schemaless(CollectionMerger structures, Resolver resolver) {
    return new MergeSettings(structures, resolver, MergeModel.NONE);
  }

  public MergeSettings withResolver(Resolver other) {
    return new MergeSettings(structures, other, model);
  }
}
