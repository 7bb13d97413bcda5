package dev.holdfast.internal.engine.tree;

import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One node of a persistent collection, as a plain record. It reads the record at its first use. The
 * record's type and fields are a stored format, which the Java client's {@code CollectionNode}
 * reads and writes too.
 */
public final class RecordNode implements BTreeNode<RecordNode, Value> {
  public static final String TYPE = "holdfast.Node";

  /** The id of a node that is not stored yet. */
  static final long NEW = -1;

  private final RecordTree tree;
  private final long id;
  private final List<@Nullable Value> keys = new ArrayList<>();
  private final List<@Nullable Value> values = new ArrayList<>();
  private final List<RecordNode> children = new ArrayList<>();
  private final List<Integer> sizes = new ArrayList<>();

  /** The fields as they were read, or null until then. */
  private @Nullable Map<String, Value> stored;

  private int height;
  private int size;
  private int stamp;

  RecordNode(RecordTree tree, long id) {
    this.tree = tree;
    this.id = id;
  }

  /** Returns the id of the collection that a node with these fields belongs to, or -1. */
  public static long ownerIn(Map<String, Value> fields) {
    return Values.referencedIds(fields.getOrDefault("owner", Value.NULL)).stream()
        .findFirst()
        .orElse(-1L);
  }

  /** Returns the children of a node with these fields, for a walk that must keep no nodes. */
  public static List<Long> childrenIn(Map<String, Value> fields) {
    return Values.referencedIds(fields.getOrDefault("children", Value.NULL));
  }

  /** Returns the keys of a node with these fields. */
  public static List<Value> keysIn(Map<String, Value> fields) {
    return listIn(fields.get("keys"));
  }

  public static int heightIn(Map<String, Value> fields) {
    return numberIn(fields.get("height"));
  }

  public long id() {
    return id;
  }

  /** A leaf's entries: a set's keys, a list's values, or a map's pairs. */
  public List<Value> entries() {
    List<Value> entries = new ArrayList<>();
    if (keyList().isEmpty() || values.isEmpty()) {
      (keys.isEmpty() ? values : keys).forEach(item -> entries.add(Objects.requireNonNull(item)));
    }
    for (int i = 0; i < Math.min(keys.size(), values.size()); i++) {
      entries.add(Value.array(keys.get(i), values.get(i)));
    }
    return entries;
  }

  /** The size that the node has noted for a child, or -1 if it has noted none. */
  public int sizeOfChild(int slot) {
    return slot < sizeList().size() ? sizes.get(slot) : -1;
  }

  @Override
  public int capacity() {
    return numberIn(read().get("capacity"));
  }

  @Override
  public int height() {
    read();
    return height;
  }

  @Override
  public int size() {
    read();
    return size;
  }

  @Override
  public void setHeight(int height) {
    open().height = height;
  }

  @Override
  public void setSize(int size) {
    open().size = size;
  }

  @Override
  public List<@Nullable Value> keyList() {
    read();
    return keys;
  }

  @Override
  public List<@Nullable Value> valueList() {
    read();
    return values;
  }

  @Override
  public List<RecordNode> childList() {
    read();
    return children;
  }

  @Override
  public List<Integer> sizeList() {
    read();
    return sizes;
  }

  @Override
  public RecordNode open() {
    read();
    tree.noteOpened(this);
    return this;
  }

  @Override
  public RecordNode newNode() {
    RecordNode node = new RecordNode(tree, NEW);
    node.stored =
        Map.of("owner", read().getOrDefault("owner", Value.NULL), "capacity", Value.of(capacity()));
    return node;
  }

  @Override
  public void restamp() {
    open().stamp += tree.nextStampStep();
  }

  @Override
  public int bytesOf(@Nullable Value item) {
    return item instanceof Value.Text text
        ? text.value().length()
        : item instanceof Value.Bytes bytes ? bytes.value().length : 0;
  }

  @Override
  public RuntimeException mismatch() {
    return new RecordTree.UnusableException("its nodes make no tree");
  }

  @Override
  public RuntimeException refusal(String message) {
    return new RecordTree.UnusableException(message);
  }

  /** All fields as they are now, in the order in which the Java client writes them. */
  Map<String, Value> fields(Function<RecordNode, Value> reference) {
    Map<String, Value> fields = new LinkedHashMap<>();
    fields.put("owner", read().getOrDefault("owner", Value.NULL));
    fields.put("capacity", Value.of(capacity()));
    fields.put("height", Value.of(height));
    fields.put("size", Value.of(size));
    fields.put("stamp", Value.of(stamp));
    fields.put("keys", new Value.Array(List.copyOf(keys)));
    fields.put("values", new Value.Array(List.copyOf(values)));
    fields.put("children", new Value.Array(children.stream().map(reference).toList()));
    fields.put("sizes", new Value.Array(sizes.stream().map(it -> Value.of((long) it)).toList()));
    return fields;
  }

  private Map<String, Value> read() {
    if (stored == null) {
      Map<String, Value> fields = tree.fieldsOf(id);
      height = numberIn(fields.get("height"));
      size = numberIn(fields.get("size"));
      stamp = numberIn(fields.get("stamp"));
      keys.addAll(listIn(fields.get("keys")));
      values.addAll(listIn(fields.get("values")));
      listIn(fields.get("children")).forEach(child -> children.add(tree.node(child)));
      listIn(fields.get("sizes")).forEach(each -> sizes.add(numberIn(each)));
      stored = fields;
    }
    return stored;
  }

  private static List<Value> listIn(@Nullable Value value) {
    return value instanceof Value.Array array ? array.elements() : List.of();
  }

  private static int numberIn(@Nullable Value value) {
    return value instanceof Value.Int whole ? (int) whole.value() : 0;
  }
}
