package dev.holdfast.suite;

import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/** Gives each test of the suite a new {@link Backend}. */
public abstract class Backends implements ParameterResolver {
  protected abstract Backend create(ExtensionContext context) throws Exception;

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    return parameter.getParameter().getType() == Backend.class;
  }

  @Override
  public Backend resolveParameter(ParameterContext parameter, ExtensionContext context) {
    try {
      return create(context);
    } catch (Exception e) {
      throw new IllegalStateException("cannot set up a service", e);
    }
  }
}
