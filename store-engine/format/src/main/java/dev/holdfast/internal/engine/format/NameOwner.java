package dev.holdfast.internal.engine.format;

/** A service in this process that takes {@link NumberedObjects} in its dictionary undecoded. */
public interface NameOwner {
  NameDictionary names();
}
