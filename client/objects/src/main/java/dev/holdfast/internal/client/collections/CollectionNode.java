package dev.holdfast.internal.client.collections;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.Persistent;
import dev.holdfast.internal.client.instances.DeferredPeerObject;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.TreeNode;
import dev.holdfast.internal.client.mapping.codec.Deferring;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.KeptEntry;
import dev.holdfast.internal.client.mapping.codec.Lazy;
import dev.holdfast.internal.client.mapping.codec.NodeEntries;
import dev.holdfast.internal.client.mapping.codec.StandIn;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.engine.tree.BTreeNode;
import dev.holdfast.internal.engine.tree.RecordNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * One node of a persistent collection, as a Java object. Its type name and fields are a stored
 * format, which {@link RecordNode} reads and writes too. A list that a node does not use is empty.
 *
 * <p>Entries leave a node only by a write to that node, and each node names its collection. So the
 * nodes that a commit wrote, made or unlinked are enough to tell how it changed a collection.
 */
@Persistent(RecordNode.TYPE)
public final class CollectionNode implements TreeNode, BTreeNode<CollectionNode, Object> {

  /** The capacity of the nodes of a new collection. */
  public static final int CAPACITY = 64;

  @Lazy private final Object owner;

  /** The most entries of a leaf, or children of a branch. */
  private final int capacity;

  /** The height in the tree, which is 0 for a leaf. */
  private int height;

  /** The number of entries in or below this node. */
  private int size;

  /**
   * In a root, a random number that changes with each insertion and removal. A count would repeat
   * itself after a rollback.
   */
  private int stamp;

  /** A leaf's keys, or the first key below each child. */
  @NodeEntries(NodeEntries.Side.KEYS)
  private final List<@Nullable Object> keys = new ArrayList<>();

  @Deferring
  @NodeEntries(NodeEntries.Side.VALUES)
  private final List<@Nullable Object> values = new ArrayList<>();

  private final List<CollectionNode> children = new ArrayList<>();

  /** The size of each child. */
  private final List<Integer> sizes = new ArrayList<>();

  /** Set only in the root of a set. That root is changed, so it stays in memory. */
  transient @Nullable UnsavedElements unsaved;

  /** Makes the root of an empty tree. */
  public CollectionNode(Object owner, int capacity) {
    this.owner = owner;
    this.capacity = capacity;
  }

  @Override
  public void prepare(Encoder commit) {
    UnsavedElements waiting = unsaved;
    if (waiting != null) {
      atCommit(() -> waiting.place(commit));
    }
  }

  @Override
  public Object collection() {
    return owner;
  }

  @Override
  public void finish() {
    unsaved = null;
  }

  int stamp() {
    return stamp;
  }

  @Override
  public void restamp() {
    stamp += ThreadLocalRandom.current().nextInt(1, Integer.MAX_VALUE);
  }

  @Override
  public int capacity() {
    return capacity;
  }

  @Override
  public int height() {
    return height;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public void setHeight(int height) {
    this.height = height;
  }

  @Override
  public void setSize(int size) {
    this.size = size;
  }

  @Override
  public List<@Nullable Object> keyList() {
    return keys;
  }

  @Override
  public List<@Nullable Object> valueList() {
    return values;
  }

  @Override
  public List<CollectionNode> childList() {
    return children;
  }

  @Override
  public List<Integer> sizeList() {
    return sizes;
  }

  /** Reading the field has sprung its trap, so the tracking proxy would only cost time. */
  @Override
  @SuppressWarnings("unchecked") // it is the same list
  public <T extends @Nullable Object> List<T> forReading(List<T> list) {
    return (List<T>) TrackingProxy.untracked(list);
  }

  @Override
  public @Nullable Object value(int slot) {
    Object value = StandIn.shownIfKnown(forReading(values).get(slot));
    TrackingProxy.handOut(values, value);
    return DeferredPeerObject.resolve(value);
  }

  /** The new value takes over what this version of the program does not know in the old one. */
  @Override
  public @Nullable Object setValue(int slot, @Nullable Object value) {
    Object old = value(slot);
    ObjectState state = ObjectState.of(owner);
    boolean mayKeep = state != null && state.space().mapping().unknownComponents().hasMetAny();
    values.set(
        slot,
        state != null && mayKeep
            ? KeptEntry.replacing(
                forReading(values).get(slot), value, state.space().loader().placedEntries())
            : value);
    return old;
  }

  @Override
  public CollectionNode open() {
    List.of(owner, keys, values, children, sizes).forEach(Objects::requireNonNull);
    // The write springs the trap that marks the node as changed.
    setSize(size);
    return this;
  }

  @Override
  public CollectionNode newNode() {
    return new CollectionNode(owner, capacity);
  }

  @Override
  public int bytesOf(@Nullable Object item) {
    return item instanceof String text
        ? text.length()
        : item instanceof byte[] bytes ? bytes.length : 0;
  }

  @Override
  public RuntimeException mismatch() {
    return new ConflictException(
        "someone else has changed this collection, and its parts in memory no longer fit"
            + " together; roll back, or use it inside read() or write()",
        null);
  }

  @Override
  public RuntimeException refusal(String message) {
    return new HoldfastException(message);
  }

  @Override
  public void noteUse() {
    TreeNode.super.noteUse();
  }
}
