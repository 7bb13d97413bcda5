package dev.holdfast.internal.client.mapping;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Options;
import dev.holdfast.internal.client.mapping.codec.Codecs;
import dev.holdfast.internal.client.mapping.codec.Converters;
import dev.holdfast.internal.client.mapping.codec.Decoder;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.KnownTypes;
import dev.holdfast.internal.client.mapping.codec.PartCodec;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Stands in for a workspace: numbers the objects, and notes what it is shown. It reads no index.
 */
final class Bench implements Encoder, Decoder {
  final List<Enhanced> objects = new ArrayList<>();
  final List<Object> shown = new ArrayList<>();
  int copies;
  private final Codecs codecs;

  Bench(Class<?>... registered) {
    this(Options.defaults().withTypes(registered));
  }

  Bench(Options options) {
    Converters converters = new Converters(options.converters());
    codecs =
        new Codecs(
            new KnownTypes(options.types(), converters.types(), expected -> List.of()), converters);
  }

  /** Captures a generic type. */
  abstract static class Of<T> {
    DeclaredType type() {
      return DeclaredType.OBJECT.member(getClass().getGenericSuperclass()).argument(0);
    }
  }

  static String json(Value value) {
    return new String(Encoding.JSON.toBytes(ComponentCodecs.VALUE, value), StandardCharsets.UTF_8);
  }

  /** Reads it as a server would; single quotes stand for double ones. */
  static Value parse(String json) {
    return request(json.replace('\'', '"'));
  }

  private static Value request(String json) {
    try {
      return Encoding.JSON.readRequest(
          ComponentCodecs.VALUE, new ByteArrayInputStream(json.getBytes(StandardCharsets.UTF_8)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  ValueCodec codec(Class<?> type) {
    return new ValueCodec("it", codecs.of(DeclaredType.of(type)));
  }

  ValueCodec codec(Of<?> type) {
    return new ValueCodec("it", codecs.of(type.type()));
  }

  boolean mayChange(Of<?> type) {
    return codecs.mayChangeInPlace(type.type());
  }

  String store(ValueCodec codec, Object value) {
    return json(codec.encode(value, this)).replace('"', '\'');
  }

  Object load(ValueCodec codec, String json) {
    return codec.decode(parse(json), this);
  }

  Object load(Class<?> type, String json) {
    return load(codec(type), json);
  }

  /** Also by way of JSON, and checks that loading and storing again changes nothing. */
  Object roundTrip(ValueCodec codec, Object value) {
    Value stored = codec.encode(value, this);
    Object loaded = codec.decode(stored, this);
    assertThat(codec.encode(loaded, this)).isEqualTo(stored);
    assertThat(codec.encode(codec.decode(request(json(stored)), this), this)).isEqualTo(stored);
    return loaded;
  }

  @Override
  public Value reference(Enhanced object) {
    if (objects.stream().noneMatch(known -> known == object)) {
      objects.add(object);
    }
    return Value.ref(
        1 + IntStream.range(0, objects.size()).filter(i -> objects.get(i) == object).sum());
  }

  @Override
  public Object object(Value.Reference reference, Class<?> expected) {
    return expected.cast(objects.get((int) ((Value.Ref) reference).id() - 1));
  }

  @Override
  public Object mutable(Object value, PartCodec codec) {
    shown.add(value);
    return TrackingProxy.untracked(value);
  }

  @Override
  public Object mutable(Object value, Class<?> declared) {
    shown.add(value);
    return value;
  }

  @Override
  public void copied() {
    copies++;
  }
}
