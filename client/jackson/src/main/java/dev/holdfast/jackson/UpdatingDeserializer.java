package dev.holdfast.jackson;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.BeanDescription;
import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.deser.BeanDeserializerModifier;
import com.fasterxml.jackson.databind.deser.std.DelegatingDeserializer;
import dev.holdfast.Holdfast;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.runtime.Trap;
import java.io.IOException;

/**
 * Updates a stored object as enhanced code would. The object is first filled and marked as written
 * to, so that a field can become null and an update outside a write is refused.
 */
final class UpdatingDeserializer extends DelegatingDeserializer {
  private static final long serialVersionUID = 1;

  static final class Modifier extends BeanDeserializerModifier {
    private static final long serialVersionUID = 1;

    @Override
    public JsonDeserializer<?> modifyDeserializer(
        DeserializationConfig config, BeanDescription bean, JsonDeserializer<?> deserializer) {
      return FillingModifier.isPersistent(bean)
          ? new UpdatingDeserializer(deserializer)
          : deserializer;
    }
  }

  private UpdatingDeserializer(JsonDeserializer<?> original) {
    super(original);
  }

  @Override
  protected JsonDeserializer<?> newDelegatingInstance(JsonDeserializer<?> original) {
    return new UpdatingDeserializer(original);
  }

  @Override
  public Object deserialize(JsonParser in, DeserializationContext context, Object target)
      throws IOException {
    if (!(target instanceof Enhanced object)) {
      return super.deserialize(in, context, target);
    }
    Trap trap = Holdfast.fill(object).holdfastTrap();
    if (trap != null) {
      trap.spring(object, Enhanced.WRITE);
    }
    LargeCollections large = new LargeCollections(object);
    Object updated = super.deserialize(in, context, target);
    large.putBack();
    return updated;
  }
}
