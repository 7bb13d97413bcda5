package dev.holdfast.internal.engine.format;

/**
 * A service in this process, which takes {@link NumberedObjects} of its own dictionary as they are.
 */
public interface NameOwner {
  NameDictionary names();
}
