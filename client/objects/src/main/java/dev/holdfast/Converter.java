package dev.holdfast;

import java.util.function.Function;

/**
 * Converts values of a type that Holdfast cannot store to a type that it can, and back. Equal
 * values must give equal stored values. Neither conversion is given null.
 *
 * @param <T> the program's type
 * @param <S> the stored type
 */
public interface Converter<T, S> {
  Class<T> type();

  Class<S> storedType();

  S toStored(T value);

  T fromStored(S stored);

  static <T, S> Converter<T, S> of(
      Class<T> type, Class<S> storedType, Function<T, S> toStored, Function<S, T> fromStored) {
    return new Converter<>() {
      @Override
      public Class<T> type() {
        return type;
      }

      @Override
      public Class<S> storedType() {
        return storedType;
      }

      @Override
      public S toStored(T value) {
        return toStored.apply(value);
      }

      @Override
      public T fromStored(S stored) {
        return fromStored.apply(stored);
      }
    };
  }
}
