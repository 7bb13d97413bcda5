package dev.holdfast.internal.testing.merge;

import dev.holdfast.store.Value;
import java.util.List;

/**
 * An element of a list in a model.
 *
 * @param identity tells it from equal elements, and stays when the value is replaced
 */
public record Element(Object identity, Value value) {
  /** Returns an element that is no other. */
  public static Element of(Value value) {
    return new Element(new Object(), value);
  }

  public static List<Element> allOf(List<Value> values) {
    return values.stream().map(Element::of).toList();
  }

  public static List<Value> valuesOf(List<Element> elements) {
    return elements.stream().map(Element::value).toList();
  }

  public Element withValue(Value replacement) {
    return new Element(identity, replacement);
  }

  /** Returns where a list has this element, with any value, or -1. */
  public int indexIn(List<Element> list) {
    return list.stream().map(Element::identity).toList().indexOf(identity);
  }

  /** Shows the value, and enough of the identity to follow it through a failure's message. */
  @Override
  public String toString() {
    return value + "#" + Integer.toHexString(identity.hashCode() & 0xfff);
  }
}
