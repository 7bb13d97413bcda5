package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.commit.NewObject;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The labels of the objects that one request creates, in their order. Immutable. */
public interface Labels {
  int size();

  String at(int position);

  /** Returns -1 for an unknown label. */
  int positionOf(String label);

  /** The label of the object with this number among those that one commit of a program creates. */
  static String ofNumber(long number) {
    return Long.toString(number, Character.MAX_RADIX);
  }

  /** The reverse of {@link #ofNumber}; -1 for any other label. */
  static long numberOf(String label) {
    try {
      long number = Long.parseLong(label, Character.MAX_RADIX);
      return number >= 0 && ofNumber(number).equals(label) ? number : -1;
    } catch (NumberFormatException other) {
      return -1;
    }
  }

  /** Returns the labels of consecutive numbers, without storing them. */
  static Labels numbered(long first, int count) {
    return new Labels() {
      @Override
      public int size() {
        return count;
      }

      @Override
      public String at(int position) {
        return ofNumber(first + position);
      }

      @Override
      public int positionOf(String label) {
        long position = numberOf(label) - first;
        return position >= 0 && position < count ? (int) position : -1;
      }
    };
  }

  /** Returns the labels of the objects. A repeated label has its first position. */
  static Labels of(List<NewObject> objects) {
    List<String> labels = new ArrayList<>(objects.size());
    Map<String, Integer> positions = new HashMap<>(objects.size() * 4 / 3 + 1);
    for (NewObject object : objects) {
      positions.putIfAbsent(object.label(), labels.size());
      labels.add(object.label());
    }
    return new Labels() {
      @Override
      public int size() {
        return labels.size();
      }

      @Override
      public String at(int position) {
        return labels.get(position);
      }

      @Override
      public int positionOf(String label) {
        return positions.getOrDefault(label, -1);
      }
    };
  }
}
