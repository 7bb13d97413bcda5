package dev.holdfast.internal.engine.merge;

import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a value lies inside its object.
 *
 * @param text the place of a {@link MergeConflict}
 * @param path the path of a {@link ListEdits}, or null if no such path leads here
 */
record Place(String text, @Nullable List<String> path, ValueShape shape) {
  private static final int LONGEST_KEY_SHOWN = 60;

  static Place ofField(String name, ValueShape owner) {
    return new Place(name, List.of(name), owner.member(name));
  }

  static String textOf(Value key) {
    String text =
        key instanceof Value.Text name
            ? StoreException.quote(name.value())
            : key instanceof Value.Int number ? Long.toString(number.value()) : key.toString();
    return "["
        + (text.length() > LONGEST_KEY_SHOWN ? text.substring(0, LONGEST_KEY_SHOWN) + "..." : text)
        + "]";
  }

  Place member(String name) {
    return new Place(
        text + textOf(Value.of(name)),
        path == null ? null : Stream.concat(path.stream(), Stream.of(name)).toList(),
        shape.member(name));
  }

  /** Returns the place at an index, or under a key that is no member's name. */
  Place element(Value key) {
    return new Place(text + textOf(key), null, shape.element());
  }

  /** Returns the place of neighbouring elements. */
  Place stretch(int first, int count) {
    return new Place(text + "[" + first + ".." + (first + count - 1) + "]", null, shape);
  }

  Place named(String typeName) {
    return new Place(text, path, shape.named(typeName));
  }
}
