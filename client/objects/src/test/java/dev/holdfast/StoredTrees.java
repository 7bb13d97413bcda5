package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;

/** Checks a stored tree against its documented form. */
final class StoredTrees {
  private StoredTrees() {}

  /** Returns its number of nodes. */
  static int check(CountedStore stored, Value collection) {
    StoredObject header = stored.record(collection);
    return check(stored, collection, stored.record(header.fields().get("root")));
  }

  private static int check(CountedStore stored, Value owner, StoredObject node) {
    Map<String, Value> fields = node.fields();
    assertThat(node.type()).isEqualTo("holdfast.Node");
    assertThat(fields).containsEntry("owner", new Value.Tagged("lazy", owner));
    List<Value> keys = list(node, "keys");
    if (number(node, "height") == 0) {
      assertThat(list(node, "children")).isEmpty();
      assertThat(number(node, "size"))
          .isEqualTo(Math.max(keys.size(), list(node, "values").size()))
          .isLessThanOrEqualTo(number(node, "capacity"));
      return 1;
    }
    List<StoredObject> children = list(node, "children").stream().map(stored::record).toList();
    assertThat(children).hasSizeBetween(1, (int) number(node, "capacity"));
    assertThat(list(node, "values")).isEmpty();
    assertThat(list(node, "sizes"))
        .isEqualTo(children.stream().map(child -> child.fields().get("size")).toList())
        .doesNotContain(Value.of(0));
    assertThat(number(node, "size"))
        .isEqualTo(children.stream().mapToLong(child -> number(child, "size")).sum());
    assertThat(keys)
        .isEqualTo(
            children.stream().flatMap(child -> list(child, "keys").stream().limit(1)).toList());
    assertThat(children).allMatch(child -> number(child, "height") == number(node, "height") - 1);
    return 1 + children.stream().mapToInt(child -> check(stored, owner, child)).sum();
  }

  private static List<Value> list(StoredObject node, String field) {
    return ((Value.Array) node.fields().get(field)).elements();
  }

  private static long number(StoredObject node, String field) {
    return ((Value.Int) node.fields().get(field)).value();
  }
}
