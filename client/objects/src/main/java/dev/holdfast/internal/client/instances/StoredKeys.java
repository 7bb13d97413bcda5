package dev.holdfast.internal.client.instances;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gives keys the form in which a replica looks for them in records. Thread-safe. */
record StoredKeys(ObjectSpace space) implements Encoder {
  private static final Set<Class<?>> PLAIN =
      Set.of(
          String.class,
          Integer.class,
          Long.class,
          Short.class,
          Byte.class,
          Boolean.class,
          Character.class);

  /** Whether the instances of a class are equal just where their stored forms are. */
  private static final ClassValue<Boolean> AGREES =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          if (type.isEnum()) {
            // An annotation may give a constant several stored names.
            return Stream.of(type.getFields())
                .allMatch(field -> field.getAnnotations().length == 0);
          }
          return PLAIN.contains(type)
              || (Enhanced.class.isAssignableFrom(type)
                  && Stream.of(type.getMethods())
                      .noneMatch(
                          it ->
                              it.getName().equals("equals")
                                  && it.getDeclaringClass() != Object.class));
        }
      };

  /** See {@link FieldObserver#storedKey}. */
  @Nullable Value inField(FieldMapping field, Object key) {
    Class<?> type = key instanceof Enum<?> constant ? constant.getDeclaringClass() : key.getClass();
    DeclaredType declared =
        DeclaredType.ofField(field.declaration(), field.owner().type()).argument(0);
    if (!AGREES.get(type) || space.mapping().storedType(declared).raw() != declared.raw()) {
      return null;
    }
    if (key instanceof Enhanced) {
      return encode(space.mapping().codec(Object.class), key);
    }
    return declared.raw() == type ? encode(space.mapping().codec(type), key) : null;
  }

  /** Returns the form of a persistent collection's key, or null if it has none on this replica. */
  @Nullable Value inTree(@Nullable Object key) {
    return encode(space.mapping().codec(Object.class), key);
  }

  @Override
  public Value reference(Enhanced object) {
    ObjectState state = ObjectState.of(object);
    if (state == null || state.id < 0) {
      return Value.newRef("");
    }
    if (state.space.session() != space.session() || PeerIds.isInPeer(state.id)) {
      throw new MappingException(state + " is not an object of this replica", null);
    }
    return Value.ref(state.id);
  }

  private @Nullable Value encode(ValueCodec codec, @Nullable Object key) {
    try {
      return codec.encode(key, this);
    } catch (MappingException unstorable) {
      return null;
    }
  }
}
