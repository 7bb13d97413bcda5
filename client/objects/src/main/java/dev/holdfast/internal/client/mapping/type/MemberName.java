package dev.holdfast.internal.client.mapping.type;

import dev.holdfast.MappingException;
import dev.holdfast.RenamedFrom;
import dev.holdfast.StoredName;
import dev.holdfast.internal.store.error.StoreException;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.RecordComponent;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The current and former stored names of a field, record component or enum constant. */
public record MemberName(String current, List<String> former, boolean isPrimitive) {
  /** Returns the names of a member that Java calls {@code declared}. */
  public static MemberName of(String declared, AnnotatedElement member) {
    String current = storedName(declared, member);
    RenamedFrom renamed = member.getDeclaredAnnotation(RenamedFrom.class);
    Stream<String> former = renamed == null ? Stream.empty() : Stream.of(renamed.value());
    boolean isPrimitive =
        (member instanceof Field field && field.getType().isPrimitive())
            || (member instanceof RecordComponent component && component.getType().isPrimitive());
    return new MemberName(
        current, former.filter(name -> !name.equals(current)).distinct().toList(), isPrimitive);
  }

  static String storedName(String declared, AnnotatedElement member) {
    StoredName fixed = member.getDeclaredAnnotation(StoredName.class);
    if (fixed != null && (fixed.value().isEmpty() || fixed.value().startsWith("$"))) {
      throw new MappingException(
          "the @StoredName of " + member + " is empty or starts with \"$\"; choose another", null);
    }
    return fixed == null ? declared : fixed.value();
  }

  /** Returns all names. Refuses a shared name, as one member would take the other's value. */
  public static Set<String> requireDistinct(List<MemberName> members, Class<?> owner) {
    Map<String, MemberName> claims = new HashMap<>();
    for (MemberName member : members) {
      for (String name : member.all()) {
        MemberName other = claims.put(name, member);
        if (other != null) {
          throw new MappingException(
              "in %s, both %s and %s claim the stored name %s; rename one, or change its @StoredName or @RenamedFrom"
                  .formatted(
                      owner.getName(), other.current, member.current, StoreException.quote(name)),
              null);
        }
      }
    }
    return claims.keySet();
  }

  public List<String> all() {
    return Stream.concat(Stream.of(current), former.stream()).toList();
  }
}
