package dev.holdfast.internal.client.workspace;

import dev.holdfast.Workspace;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ReferenceDecoder;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** Converts the entries of a persistent collection, inside a transaction of this workspace. */
public final class StoredForms {
  private final ObjectSpace space;

  public StoredForms(Workspace workspace) {
    this.space = ((AbstractWorkspace) workspace).space;
  }

  public @Nullable Object decode(Value stored) {
    return space.locked(
        () -> codec().decode(stored, new ReferenceDecoder(space, StoredObject.ROOTS_ID)));
  }

  /** For a value that refers to no new object. */
  public Value encode(@Nullable Object value) {
    return space.locked(() -> codec().encode(value, space.loader().comparison()));
  }

  private ValueCodec codec() {
    return space.mapping().codec(Object.class);
  }
}
