package dev.holdfast.jackson;

import com.fasterxml.jackson.databind.module.SimpleModule;
import dev.holdfast.Blob;
import dev.holdfast.Counter;

/**
 * Makes Jackson load a persistent object before it reads the fields, and tell the store before it
 * updates them. A {@link Counter} becomes a number, and a {@link Blob} becomes binary data. {@code
 * ObjectMapper.findAndRegisterModules} finds this module.
 */
public final class HoldfastModule extends SimpleModule {
  private static final long serialVersionUID = 1;

  public HoldfastModule() {
    super(HoldfastModule.class.getName());
    addSerializer(new CounterJson.Writer());
    addDeserializer(Counter.class, new CounterJson.Reader());
    addSerializer(new BlobJson.Writer());
    addDeserializer(Blob.class, new BlobJson.Reader());
    setSerializerModifier(new FillingModifier());
    setDeserializerModifier(new UpdatingDeserializer.Modifier());
  }
}
