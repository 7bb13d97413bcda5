package dev.holdfast;

import dev.holdfast.internal.store.error.StoreException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A named step that runs once for each object of a class and its subclasses. Give it to {@link
 * Options#withMigration}, and call {@link Holdfast#migrate}. Immutable.
 *
 * <p>Each object records in a field of its own that the step has run, in the same commit as the
 * step's changes. An object that a program with the migration creates needs no step.
 */
public final class MigrationStep<T> {
  /** How many of the objects that one run found for a migration it has dealt with. */
  public record Progress(String name, long done, long total) {}

  /** The arguments of {@link #converting}. */
  public record Conversion<T>(List<String> from, List<String> to, Consumer<? super T> settle) {}

  private final String name;
  private final Class<T> type;
  private final Consumer<? super T> step;
  private final @Nullable Conversion<T> conversion;

  private MigrationStep(
      String name, Class<T> type, Consumer<? super T> step, @Nullable Conversion<T> conversion) {
    this.name = name;
    this.type = type;
    this.step = step;
    this.conversion = conversion;
  }

  /**
   * Makes a migration.
   *
   * @param name is stored, so it must never change; up to 100 letters, digits, '.', '_' and '-'
   * @param step runs inside a write, which may run again, so it should have no other effects
   */
  public static <T> MigrationStep<T> of(String name, Class<T> type, Consumer<? super T> step) {
    if (!name.matches("[A-Za-z0-9._-]{1,100}")) {
      throw new HoldfastException(
          "a migration's name must be 1 to 100 letters, digits, '.', '_' or '-', and this is "
              + StoreException.quote(name));
    }
    return new MigrationStep<>(
        name, Objects.requireNonNull(type), Objects.requireNonNull(step), null);
  }

  /**
   * Says that the step computes some fields from others, which older programs may still write. If
   * one of them does so after the step, the step runs again for that object. If a computed field
   * has changed too, {@code settle} runs instead, and decides between the two writes. That is
   * always so for a field that is in both lists.
   *
   * @param from the stored names of the fields that the step reads
   * @param to the stored names of the fields that the step sets
   */
  public MigrationStep<T> converting(
      List<String> from, List<String> to, Consumer<? super T> settle) {
    if (from.isEmpty() || to.isEmpty()) {
      throw new HoldfastException(
          this + " must convert from at least one field, and to at least one");
    }
    return new MigrationStep<>(
        name,
        type,
        step,
        new Conversion<>(List.copyOf(from), List.copyOf(to), Objects.requireNonNull(settle)));
  }

  public String name() {
    return name;
  }

  public Class<T> type() {
    return type;
  }

  public Consumer<? super T> action() {
    return step;
  }

  public Optional<Conversion<T>> conversion() {
    return Optional.ofNullable(conversion);
  }

  @Override
  public String toString() {
    return "the migration " + StoreException.quote(name);
  }
}
