package dev.holdfast.internal.client.workspace;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.Decoder;
import dev.holdfast.internal.client.session.Reading;
import dev.holdfast.internal.client.tracking.Containers;
import dev.holdfast.internal.client.tracking.Tracker;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns the references in one record's field, or in a root, into instances. Not thread-safe. */
final class References implements Decoder {
  private final ObjectSpace space;
  private final long ownerId;
  private @Nullable Containers containers;
  private long first = -1;
  private boolean askedForTypes;

  References(ObjectSpace space, long ownerId) {
    this.space = space;
    this.ownerId = ownerId;
  }

  /** The instance of an object, which must be of the expected class. */
  static Enhanced instance(
      ObjectSpace space, long id, Class<?> expected, Supplier<String> storedType) {
    Enhanced object = space.identities().instance(id);
    if (object == null) {
      ClassMapping type = space.mapping().soleClass(expected);
      return space.instance(
          id, type != null ? type : space.mapping().resolve(storedType.get(), expected));
    }
    if (!expected.isInstance(object)) {
      throw new MappingException(
          "object %d is a %s, where a %s is expected"
              .formatted(id, object.getClass().getName(), expected.getName()),
          null);
    }
    return object;
  }

  /** The parts of the decoded value that can change in place. */
  Containers containers() {
    if (containers == null) {
      containers = new Containers();
    }
    return containers;
  }

  @Override
  public Object object(Value.Reference reference, Class<?> expected) {
    if (!(reference instanceof Value.Ref ref)) {
      throw new MappingException("a reference into another service cannot be followed", null);
    }
    first = first < 0 ? ref.id() : first;
    if (!Payload.class.isAssignableFrom(expected)) {
      space.reading().prefetcher().sighted(ref.id());
    }
    return instance(space, ref.id(), expected, () -> typeOf(ref.id()));
  }

  @Override
  public Object mutable(Object value, Class<?> declared) {
    Object tracked = Tracker.track(value, declared);
    containers().note(tracked);
    return tracked;
  }

  private String typeOf(long id) {
    Reading reading = space.reading();
    String type = reading.knownType(id);
    if (type == null && id != first && !askedForTypes) {
      askedForTypes = true;
      reading.learnTypesAround(ownerId);
      type = reading.knownType(id);
    }
    return type != null ? type : reading.peek(id).type();
  }
}
