package dev.holdfast.internal.client.mapping.type;

import dev.holdfast.MappingException;
import dev.holdfast.Persistent;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.runtime.StoredFields;

/** Tells which classes are persistent, and refuses a persistent class that was not enhanced. */
public final class PersistentTypes {
  private static final String HOW_TO_ENHANCE =
      """
       is @Persistent, but was not enhanced. Add this to the <plugins> of its module:
        <plugin>
          <groupId>dev.holdfast</groupId>
          <artifactId>holdfast-maven-plugin</artifactId>
          <version>(that of holdfast-client)</version>
          <executions><execution><goals><goal>enhance</goal></goals></execution></executions>
        </plugin>
      or start Java with -javaagent:holdfast-enhancer.jar\
      """;

  private PersistentTypes() {}

  public static boolean isPersistent(Class<?> type) {
    return !type.isInterface()
        && !type.isRecord()
        && !type.isEnum()
        && (type.isAnnotationPresent(Persistent.class) || Enhanced.class.isAssignableFrom(type));
  }

  public static void requireEnhanced(Class<?> type) {
    if (!isPersistent(type)) {
      throw new MappingException(
          type.getName() + " is not a persistent class; annotate it with @Persistent", null);
    }
    if (!type.isAnnotationPresent(StoredFields.class) || !Enhanced.class.isAssignableFrom(type)) {
      throw new MappingException(type.getName() + HOW_TO_ENHANCE, null);
    }
  }
}
