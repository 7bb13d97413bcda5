package dev.holdfast.internal.client.session;

import dev.holdfast.store.StoredObject;
import dev.holdfast.store.Value;
import dev.holdfast.store.Values;
import java.util.function.LongConsumer;

/** A record, and about how much heap it takes. */
public record Cached(StoredObject object, int weight) {
  public static Cached of(StoredObject object) {
    return new Cached(object, Weights.ofRecord(object.fields()));
  }

  /** Visits its id and those that it refers to: what a replica holds by having it. */
  public void forEachHeld(LongConsumer visitor) {
    visitor.accept(object.id());
    Values.forEachReference(
        new Value.Struct(object.fields()),
        reference -> {
          if (reference instanceof Value.Ref ref) {
            visitor.accept(ref.id());
          }
        });
  }
}
