package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The codec for each type that a component of a message may have. */
public final class ComponentCodecs {
  public static final MessageCodec<Value> VALUE =
      MessageCodec.of(WireValueReader.MESSAGE::read, WireValueWriter::write);

  public static final MessageCodec<ObjectVersion> OBJECT_VERSION =
      MessageCodec.of(ComponentCodecs::readObjectVersion, ComponentCodecs::writeObjectVersion);

  public static final MessageCodec<Instant> INSTANT =
      MessageCodec.of(ComponentCodecs::readInstant, (out, at) -> out.text(at.toString()));

  /** A commit is a number. Any state can also be named by its text. */
  public static final MessageCodec<AsOf> AS_OF =
      MessageCodec.of(ComponentCodecs::readState, ComponentCodecs::writeState);

  private static final MemberNames ID_AND_VERSION = MemberNames.of("id", "version");

  private static final MessageCodec<Boolean> BOOLEAN =
      MessageCodec.of(WireReader::bool, WireWriter::bool);
  private static final MessageCodec<Long> LONG =
      MessageCodec.of(in -> in.integer(Long.MIN_VALUE, Long.MAX_VALUE), WireWriter::integer);
  private static final MessageCodec<Integer> INT =
      MessageCodec.of(
          in -> (int) in.integer(Integer.MIN_VALUE, Integer.MAX_VALUE),
          (out, number) -> out.integer(number));

  private static final Map<Type, MessageCodec<?>> SIMPLE =
      Map.ofEntries(
          Map.entry(boolean.class, BOOLEAN),
          Map.entry(Boolean.class, BOOLEAN),
          Map.entry(int.class, INT),
          Map.entry(Integer.class, INT),
          Map.entry(long.class, LONG),
          Map.entry(Long.class, LONG),
          Map.entry(String.class, MessageCodec.of(WireReader::text, WireWriter::text)),
          Map.entry(Instant.class, INSTANT),
          Map.entry(AsOf.class, AS_OF),
          Map.entry(Value.class, VALUE),
          Map.entry(ObjectVersion.class, OBJECT_VERSION));

  private ComponentCodecs() {}

  @SuppressWarnings("unchecked") // it is given only values of the type it was chosen for
  static MessageCodec<Object> of(Type type) {
    return (MessageCodec<Object>) choose(type);
  }

  private static MessageCodec<?> choose(Type type) {
    MessageCodec<?> simple = SIMPLE.get(type);
    if (simple != null) {
      return simple;
    }
    if (type instanceof Class<?> named && named.isEnum()) {
      return ofEnum(named.getEnumConstants());
    }
    if (type instanceof Class<?> named && named.isRecord()) {
      return new RecordMessageCodec<>(named);
    }
    if (type instanceof ParameterizedType generic) {
      Type[] arguments = generic.getActualTypeArguments();
      MessageCodec<Object> inner = of(arguments[arguments.length - 1]);
      if (generic.getRawType() == List.class) {
        return MessageCodec.<List<Object>>of(
            in -> in.list(inner::read), (out, list) -> out.list(list, inner::write));
      }
      if (generic.getRawType() == Map.class && arguments[0] == String.class) {
        return MessageCodec.<Map<String, Object>>of(
            in -> in.map(inner::read), (out, map) -> out.map(map, inner::write));
      }
    }
    throw new IllegalArgumentException("a message cannot have a component of " + type);
  }

  private static MessageCodec<Object> ofEnum(Object[] constants) {
    List<Object> values = List.of(constants);
    List<String> names =
        values.stream()
            .map(value -> ((Enum<?>) value).name().toLowerCase(Locale.ROOT).replace('_', '-'))
            .toList();
    return MessageCodec.of(
        in -> {
          String name = in.text();
          if (!names.contains(name)) {
            throw in.invalid(
                StoreException.quote(name) + " is none of " + String.join(", ", names));
          }
          return values.get(names.indexOf(name));
        },
        (out, value) -> out.text(names.get(values.indexOf(value))));
  }

  private static Instant readInstant(WireReader in) throws IOException {
    try {
      return Instant.parse(in.text());
    } catch (DateTimeParseException e) {
      throw in.invalid("expected a time such as \"2030-01-31T12:00:00Z\"");
    }
  }

  private static AsOf readState(WireReader in) throws IOException {
    return switch (in.token()) {
      case VALUE_NUMBER_INT -> new AsOf.Commit(in.count());
      case VALUE_STRING -> AsOf.parse(in.text());
      default -> throw in.expected("a commit's number, a time or a tag");
    };
  }

  private static void writeState(WireWriter out, AsOf state) throws IOException {
    if (state instanceof AsOf.Commit commit) {
      out.integer(commit.seq());
    } else {
      out.text(state.toString());
    }
  }

  private static ObjectVersion readObjectVersion(WireReader in) throws IOException {
    Long id = null;
    Long version = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(ID_AND_VERSION)) != null; ) {
      if (name.equals("id")) {
        id = in.id();
      } else {
        version = in.count();
      }
    }
    return new ObjectVersion(in.required(id, "id"), in.required(version, "version"));
  }

  private static void writeObjectVersion(WireWriter out, ObjectVersion object) throws IOException {
    out.beginObject();
    out.member("id").id(object.id());
    out.member("version").integer(object.version());
    out.endObject();
  }
}
