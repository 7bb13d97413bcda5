package dev.holdfast.internal.client.mapping;

import dev.holdfast.Options;

/** Makes the mapping of a store. */
public final class MappingFactory {
  private MappingFactory() {}

  public static Mapping of(Options options) {
    return new Mapping(options);
  }
}
