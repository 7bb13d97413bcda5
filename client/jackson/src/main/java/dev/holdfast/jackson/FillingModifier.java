package dev.holdfast.jackson;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.JavaType;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.SerializationConfig;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.jsontype.TypeSerializer;
import com.fasterxml.jackson.databind.ser.AnyGetterWriter;
import com.fasterxml.jackson.databind.ser.BeanPropertyWriter;
import com.fasterxml.jackson.databind.ser.BeanSerializerModifier;
import com.fasterxml.jackson.databind.util.NameTransformer;
import dev.holdfast.Holdfast;
import dev.holdfast.runtime.Enhanced;
import java.util.List;

/**
 * Fills a persistent object before it is written, and again before each property: writing the
 * previous property may have used so many objects that this object was unloaded.
 */
final class FillingModifier extends BeanSerializerModifier {
  private static final long serialVersionUID = 1;

  @Override
  public List<BeanPropertyWriter> changeProperties(
      SerializationConfig config, BeanDescription bean, List<BeanPropertyWriter> properties) {
    if (isPersistent(bean)) {
      // Jackson finds the writer of an any-getter by its class.
      properties.replaceAll(
          property -> property instanceof AnyGetterWriter ? property : new Property(property));
    }
    return properties;
  }

  @Override
  @SuppressWarnings("unchecked") // it gets only the values that the original was made for
  public JsonSerializer<?> modifySerializer(
      SerializationConfig config, BeanDescription bean, JsonSerializer<?> serializer) {
    return isPersistent(bean)
        ? new FillingSerializer((JsonSerializer<Object>) serializer)
        : serializer;
  }

  static boolean isPersistent(BeanDescription bean) {
    return Enhanced.class.isAssignableFrom(bean.getBeanClass());
  }

  /** Wraps a property of any kind, such as an unwrapped property or that of another module. */
  private static final class Property extends BeanPropertyWriter {
    private static final long serialVersionUID = 1;

    private final BeanPropertyWriter original;

    Property(BeanPropertyWriter original) {
      super(original);
      this.original = original;
    }

    @Override
    public void serializeAsField(Object bean, JsonGenerator out, SerializerProvider provider)
        throws Exception {
      original.serializeAsField(Holdfast.fill(bean), out, provider);
    }

    @Override
    public void serializeAsElement(Object bean, JsonGenerator out, SerializerProvider provider)
        throws Exception {
      original.serializeAsElement(Holdfast.fill(bean), out, provider);
    }

    @Override
    public void assignSerializer(JsonSerializer<Object> serializer) {
      super.assignSerializer(serializer);
      original.assignSerializer(serializer);
    }

    @Override
    public void assignNullSerializer(JsonSerializer<Object> serializer) {
      super.assignNullSerializer(serializer);
      original.assignNullSerializer(serializer);
    }

    @Override
    public void assignTypeSerializer(TypeSerializer serializer) {
      super.assignTypeSerializer(serializer);
      original.assignTypeSerializer(serializer);
    }

    @Override
    public void setNonTrivialBaseType(JavaType type) {
      super.setNonTrivialBaseType(type);
      original.setNonTrivialBaseType(type);
    }

    @Override
    public void fixAccess(SerializationConfig config) {
      super.fixAccess(config);
      original.fixAccess(config);
    }

    @Override
    public boolean isUnwrapping() {
      return original.isUnwrapping();
    }

    @Override
    public BeanPropertyWriter rename(NameTransformer names) {
      return new Property(original.rename(names));
    }

    @Override
    public BeanPropertyWriter unwrappingWriter(NameTransformer names) {
      return new Property(original.unwrappingWriter(names));
    }
  }
}
