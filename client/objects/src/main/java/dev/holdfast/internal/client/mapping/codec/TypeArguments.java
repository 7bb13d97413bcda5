package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.Reflection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The type arguments of the place that refers to a persistent collection. The nodes store entries
 * as if they were declared {@code Object}, but decode them by these types, so that numbers widen
 * and an unknown class finds its fallback.
 */
public record TypeArguments(List<DeclaredType> arguments) {
  /**
   * Returns null unless the type is a collection or map with numbers or the program's types in it.
   */
  static @Nullable TypeArguments of(DeclaredType type) {
    boolean isCollection =
        Iterable.class.isAssignableFrom(type.raw()) || Map.class.isAssignableFrom(type.raw());
    return isCollection
            && (hasNumbers(type)
                || type.arguments().stream().anyMatch(it -> !Reflection.isJdk(it.raw())))
        ? new TypeArguments(type.arguments())
        : null;
  }

  /** Returns the type of a node's list of keys or values, or null to use its declared type. */
  public @Nullable DeclaredType listOf(NodeEntries.Side side) {
    DeclaredType entry = entryOf(side);
    return hasNumbers(entry) && !hasOptional(entry)
        ? new DeclaredType(List.class, List.of(entry))
        : null;
  }

  DeclaredType entryOf(NodeEntries.Side side) {
    return arguments.get(side == NodeEntries.Side.KEYS ? 0 : arguments.size() - 1);
  }

  private static boolean hasNumbers(DeclaredType type) {
    return (Number.class.isAssignableFrom(type.raw()) && Codecs.isConstant(type.raw()))
        || type.arguments().stream().anyMatch(TypeArguments::hasNumbers);
  }

  /** An optional has another stored form as an {@code Object} than where it is declared. */
  private static boolean hasOptional(DeclaredType type) {
    return OptionalCodec.handles(type.raw())
        || type.arguments().stream().anyMatch(TypeArguments::hasOptional);
  }
}
