package dev.holdfast.internal.protocol.message;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Field;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Fills each message that is a plain record by reflection, so that a new one is tested at once. */
class RecordMessagesTest {
  @TestFactory
  Stream<DynamicTest> everyRecordComesBackEqual() throws IllegalAccessException {
    Class<?> ofRecords = MessageCodec.of(NoOptions.class).getClass();
    List<DynamicTest> tests = new ArrayList<>();
    for (Field field : Messages.class.getFields()) {
      if (field.get(null) instanceof MessageCodec<?> codec && ofRecords.isInstance(codec)) {
        tests.add(
            DynamicTest.dynamicTest(
                field.getName(), () -> roundTrip(codec, argument(field.getGenericType()))));
      }
    }
    assertThat(tests).extracting(DynamicTest::getDisplayName).contains("PEER_LIST", "CYCLE_REPORT");
    return tests.stream();
  }

  @SuppressWarnings("unchecked") // the type is the codec's own
  private static <T> void roundTrip(MessageCodec<T> codec, Type type) throws IOException {
    for (Encoding encoding : Encoding.values()) {
      for (int seed = 0; seed < 50; seed++) {
        T message = (T) sample(type, new Samples(seed * 7919L, encoding));
        InputStream body = new ByteArrayInputStream(encoding.toBytes(codec, message));
        assertThat(encoding.readRequest(codec, body))
            .as("%s, seed %d", encoding, seed)
            .isEqualTo(message);
      }
    }
  }

  private static Object sample(Type type, Samples s) {
    if (type instanceof ParameterizedType generic) {
      Supplier<Object> inner = () -> sample(argument(generic), s);
      return generic.getRawType() == List.class ? s.list(inner) : s.map(inner);
    }
    Class<?> named = (Class<?>) type;
    return switch (named.getSimpleName()) {
      case "boolean", "Boolean" -> s.id() % 2 == 0;
      case "int", "Integer" -> s.oneOf(new Integer[] {0, 1, 64, (int) s.id()});
      case "long", "Long" -> s.id();
      case "String" -> s.text();
      case "Instant" -> Instant.ofEpochMilli(s.id()).plusNanos(s.id() % 1_000_000);
      case "Value" -> s.value();
      case "AsOf" ->
          s.oneOf(
              new AsOf[] {
                new AsOf.Commit(s.id()),
                new AsOf.Tag("v1"),
                new AsOf.Time(Instant.ofEpochMilli(s.id() % 1_000_000))
              });
      case "PeerEndpoint" -> new PeerEndpoint("https://example.com/services/s" + s.id(), s.text());
      default -> named.isEnum() ? s.oneOf(named.getEnumConstants()) : filled(named, s);
    };
  }

  /** Draws again while the constructor refuses. */
  private static Object filled(Class<?> type, Samples s) {
    RecordComponent[] components = type.getRecordComponents();
    Class<?>[] types = Stream.of(components).map(RecordComponent::getType).toArray(Class<?>[]::new);
    for (int attempt = 0; attempt < 1_000; attempt++) {
      Object[] arguments = Stream.of(components).map(it -> member(it, s)).toArray();
      try {
        return type.getConstructor(types).newInstance(arguments);
      } catch (ReflectiveOperationException e) {
        assertThat(e).hasCauseInstanceOf(StoreException.class);
      }
    }
    throw new AssertionError(type + " refuses every sample; give it a case of its own");
  }

  private static Object member(RecordComponent component, Samples s) {
    Supplier<Object> value = () -> sample(component.getGenericType(), s);
    return component.getAnnotatedType().isAnnotationPresent(Nullable.class)
        ? s.maybe(value)
        : value.get();
  }

  private static Type argument(Type generic) {
    Type[] arguments = ((ParameterizedType) generic).getActualTypeArguments();
    return arguments[arguments.length - 1];
  }
}
