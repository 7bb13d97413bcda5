package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.MappingException;
import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** An element of a class, or with a constant, that this version lacks. It is stored as it was. */
public final class UnknownElement extends StandIn {
  private final Value stored;
  private final String problem;
  private final @Nullable Object fallback;
  private final @Nullable Object target;

  /** The codecs of the only store where the element's references hold, or null if none does. */
  private final @Nullable Codecs home;

  /** {@code fallback} is what the program sees of the element, or null if it cannot be loaded. */
  UnknownElement(
      Value stored, String problem, @Nullable Object fallback, ValueOrigin origin, Codecs codecs) {
    this.stored = stored;
    this.problem = problem;
    this.fallback = fallback;
    this.target = stored instanceof Value.Reference reference ? origin.untyped(reference) : null;
    this.home = origin.isInPeer() ? null : codecs;
  }

  /**
   * Returns a value that has this element's place in a persistent set. All constants share one
   * place, which is that of null.
   *
   * @throws MappingException if the place depends on a record that cannot be loaded
   */
  public @Nullable Object placedAs() {
    ValueShapes.Typed typed = ValueShapes.Typed.in(stored);
    boolean isConstant = typed != null && typed.content() instanceof Value.Text;
    return target != null || isConstant ? target : value();
  }

  /** The error for a use that needs to know the element exactly. */
  public MappingException failure() {
    return new MappingException(problem, null);
  }

  @Override
  boolean hasValue() {
    return fallback != null;
  }

  @Override
  Object value() {
    if (fallback == null) {
      throw failure();
    }
    return fallback;
  }

  @Override
  Value encode(Codec codec, Encoder encoder, int depth) {
    CarryContext commit = encoder.carrying();
    if (commit != null
        && !commit.uses(home)
        && ValueShapes.contains(stored, Value.Reference.class)) {
      throw new ValueMismatchException("it was copied from another service, and " + problem);
    }
    return stored;
  }

  @Override
  public String toString() {
    return fallback != null
        ? fallback.toString()
        : "<unknown: " + ValueShapes.describe(stored) + ">";
  }
}
