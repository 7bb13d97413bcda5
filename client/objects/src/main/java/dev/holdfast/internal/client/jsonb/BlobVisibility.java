package dev.holdfast.internal.client.jsonb;

import jakarta.json.bind.config.PropertyVisibilityStrategy;
import java.lang.reflect.Field;
import java.lang.reflect.Method;

/** Shows JSON-B a blob's content as its only property. */
public final class BlobVisibility implements PropertyVisibilityStrategy {
  @Override
  public boolean isVisible(Field field) {
    return false;
  }

  @Override
  public boolean isVisible(Method method) {
    return method.getName().equals("getBase64");
  }
}
