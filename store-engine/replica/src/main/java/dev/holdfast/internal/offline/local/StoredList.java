package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** The stored form of a list: a count, followed by the items. */
final class StoredList {
  private StoredList() {}

  static <T> ByteSink write(Collection<T> items, BiConsumer<T, ByteSink> writer, ByteSink out) {
    out.putUnsigned(items.size());
    items.forEach(item -> writer.accept(item, out));
    return out;
  }

  static <T> List<T> read(ByteSource in, Function<ByteSource, T> reader) {
    List<T> items = new ArrayList<>();
    for (int count = in.nextCount(); count > 0; count--) {
      items.add(reader.apply(in));
    }
    return items;
  }
}
