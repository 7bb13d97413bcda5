package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Derives a codec from a record's components; see {@link MessageCodec#of(Class)}. */
final class RecordMessageCodec<R> implements MessageCodec<R> {
  private record Component(
      String name, Method accessor, MessageCodec<Object> codec, boolean nullable, boolean flag) {}

  private final List<Component> components = new ArrayList<>();
  private final MemberNames members;
  private final Constructor<R> constructor;

  RecordMessageCodec(Class<R> type) {
    RecordComponent[] declared = type.getRecordComponents();
    for (RecordComponent component : declared) {
      WireName renamed = component.getAnnotation(WireName.class);
      components.add(
          new Component(
              renamed == null ? component.getName() : renamed.value(),
              component.getAccessor(),
              ComponentCodecs.of(component.getGenericType()),
              component.getAnnotatedType().isAnnotationPresent(Nullable.class),
              component.getType() == boolean.class));
    }
    members = MemberNames.of(components.stream().map(Component::name).toArray(String[]::new));
    try {
      constructor =
          type.getConstructor(
              Stream.of(declared).map(RecordComponent::getType).toArray(Class<?>[]::new));
    } catch (NoSuchMethodException e) {
      throw new IllegalArgumentException(type + " must be public", e);
    }
  }

  @Override
  public R read(WireReader in) throws IOException {
    Object[] arguments = new Object[components.size()];
    in.beginMessage();
    for (String name = in.nextMember(members); name != null; name = in.nextMember(members)) {
      int index = members.indexOf(name);
      arguments[index] = components.get(index).codec().read(in);
    }
    for (int i = 0; i < arguments.length; i++) {
      Component component = components.get(i);
      if (component.flag()) {
        arguments[i] = Objects.requireNonNullElse(arguments[i], false);
      } else if (!component.nullable()) {
        arguments[i] = in.required(arguments[i], component.name());
      }
    }
    try {
      return constructor.newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      if (e.getCause() instanceof StoreException refusal) {
        throw refusal;
      }
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void write(WireWriter out, R message) throws IOException {
    out.beginObject();
    for (Component component : components) {
      Object value;
      try {
        value = component.accessor().invoke(message);
      } catch (ReflectiveOperationException e) {
        throw new IllegalStateException(e);
      }
      if (value != null) {
        component.codec().write(out.member(component.name()), value);
      }
    }
    out.endObject();
  }
}
