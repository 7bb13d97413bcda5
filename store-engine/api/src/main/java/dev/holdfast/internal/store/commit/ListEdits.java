package dev.holdfast.internal.store.commit;

import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;

/**
 * What a transaction did to one list, in the order that it did it. Two states of a list do not tell
 * that, and a merge needs it.
 *
 * @param id the object that has the list in a field, or the {@code PersistentList} itself
 * @param path the field, then the members of the structs that lead to the list; tags and the
 *     members that only name a type or an order are left out. It is empty for a {@code
 *     PersistentList}.
 */
public record ListEdits(long id, List<String> path, List<Step> steps) {
  /** What a step does. The order is stored in outboxes. */
  public enum Kind {
    INSERT,
    REMOVE,
    REPLACE
  }

  /** An edit of {@code count} neighbouring elements, at an index of the list as it was then. */
  public record Step(Kind kind, int index, int count) {}

  /** Returns a value without the tags and members that a path leaves out. */
  public static Value contentOf(Value stored) {
    Value content = stored;
    while (content instanceof Value.Tagged tagged) {
      Map<String, Value> members =
          tagged.value() instanceof Value.Struct struct ? struct.members() : Map.of();
      Value inner =
          switch (tagged.tag()) {
            case "immutable", Value.Tagged.LAZY -> tagged.value();
            case "sorted" -> members.get("items");
            case "typed" -> members.size() == 1 ? members.values().iterator().next() : null;
            default -> null;
          };
      if (inner == null) {
        break;
      }
      content = inner;
    }
    return content;
  }
}
