package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.type.DeclaredType;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The type arguments of the place that refers to a persistent collection. Its nodes store entries
 * as if they were declared {@code Object}, and read them by these, so that numbers widen.
 * Immutable.
 */
public final class TypeArguments {
  private final List<DeclaredType> arguments;

  private TypeArguments(List<DeclaredType> arguments) {
    this.arguments = arguments;
  }

  /** Null unless it is a collection or map with numbers in it. */
  static @Nullable TypeArguments of(DeclaredType type) {
    boolean isCollection =
        Iterable.class.isAssignableFrom(type.raw()) || Map.class.isAssignableFrom(type.raw());
    return isCollection && hasNumbers(type) ? new TypeArguments(type.arguments()) : null;
  }

  /** The type of a node's list of keys or values; null if it is to be read as it is declared. */
  public @Nullable DeclaredType listOf(NodeEntries.Side side) {
    DeclaredType entry = arguments.get(side == NodeEntries.Side.KEYS ? 0 : arguments.size() - 1);
    return hasNumbers(entry) && !hasOptional(entry)
        ? new DeclaredType(List.class, List.of(entry))
        : null;
  }

  private static boolean hasNumbers(DeclaredType type) {
    return (Number.class.isAssignableFrom(type.raw()) && Codecs.isConstant(type.raw()))
        || type.arguments().stream().anyMatch(TypeArguments::hasNumbers);
  }

  /** One that was stored as an {@code Object} has another form than a declared one. */
  private static boolean hasOptional(DeclaredType type) {
    return OptionalCodec.handles(type.raw())
        || type.arguments().stream().anyMatch(TypeArguments::hasOptional);
  }
}
