package dev.holdfast.jackson;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.BeanProperty;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.jsonFormatVisitors.JsonFormatVisitorWrapper;
import com.fasterxml.jackson.databind.jsontype.TypeSerializer;
import com.fasterxml.jackson.databind.ser.ContextualSerializer;
import com.fasterxml.jackson.databind.ser.PropertyWriter;
import com.fasterxml.jackson.databind.ser.ResolvableSerializer;
import com.fasterxml.jackson.databind.util.NameTransformer;
import dev.holdfast.Holdfast;
import java.io.IOException;
import java.util.Iterator;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Fills an object before Jackson reads anything but its properties, such as its id or value. */
final class FillingSerializer extends JsonSerializer<Object>
    implements ContextualSerializer, ResolvableSerializer {
  private final JsonSerializer<Object> original;

  FillingSerializer(JsonSerializer<Object> original) {
    this.original = original;
  }

  @Override
  public void serialize(Object value, JsonGenerator out, SerializerProvider provider)
      throws IOException {
    original.serialize(Holdfast.fill(value), out, provider);
  }

  @Override
  public void serializeWithType(
      Object value, JsonGenerator out, SerializerProvider provider, TypeSerializer types)
      throws IOException {
    original.serializeWithType(Holdfast.fill(value), out, provider, types);
  }

  @Override
  public boolean isEmpty(SerializerProvider provider, Object value) {
    return original.isEmpty(provider, Holdfast.fill(value));
  }

  @Override
  public void resolve(SerializerProvider provider) throws JsonMappingException {
    if (original instanceof ResolvableSerializer resolvable) {
      resolvable.resolve(provider);
    }
  }

  @Override
  public JsonSerializer<?> createContextual(
      SerializerProvider provider, @Nullable BeanProperty property) throws JsonMappingException {
    return around(provider.handlePrimaryContextualization(original, property));
  }

  @Override
  public JsonSerializer<Object> unwrappingSerializer(NameTransformer names) {
    return around(original.unwrappingSerializer(names));
  }

  @Override
  public JsonSerializer<?> withFilterId(Object filter) {
    return around(original.withFilterId(filter));
  }

  @Override
  public JsonSerializer<?> withIgnoredProperties(Set<String> names) {
    return around(original.withIgnoredProperties(names));
  }

  @Override
  public boolean isUnwrappingSerializer() {
    return original.isUnwrappingSerializer();
  }

  @Override
  public boolean usesObjectId() {
    return original.usesObjectId();
  }

  @Override
  public Class<Object> handledType() {
    return original.handledType();
  }

  @Override
  public JsonSerializer<?> getDelegatee() {
    return original;
  }

  @Override
  public Iterator<PropertyWriter> properties() {
    return original.properties();
  }

  @Override
  public void acceptJsonFormatVisitor(JsonFormatVisitorWrapper visitor, JavaType type)
      throws JsonMappingException {
    original.acceptJsonFormatVisitor(visitor, type);
  }

  @SuppressWarnings("unchecked") // it is for the same class as the original
  private JsonSerializer<Object> around(JsonSerializer<?> other) {
    return other == original ? this : new FillingSerializer((JsonSerializer<Object>) other);
  }
}
