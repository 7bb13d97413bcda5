package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.mapping.codec.ValueShapes;
import dev.holdfast.internal.client.tracking.CollectionUse;
import dev.holdfast.internal.client.tracking.EditLog;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one stored persistent collection that a write on a replica has used, and for a
 * list its edits. Thread-safe, since the workers of a parallel stream may read the collection.
 */
public final class TreeUse {
  /** One end of a stretch of keys. */
  public record Limit(@Nullable Object key, boolean isInclusive) {}

  /**
   * The keys between two limits, where null is an open end. An iterator moves one of the limits.
   */
  public static final class Stretch {
    private final ValueUse.Kind kind;
    private volatile @Nullable Limit low;
    private volatile @Nullable Limit high;

    private Stretch(ValueUse.Kind kind) {
      this.kind = kind;
    }

    /** The limits are in the tree's order. */
    public void span(@Nullable Limit from, @Nullable Limit to) {
      low = from;
      high = to;
    }
  }

  private final StoredKeys keys;
  private final CollectionUse parts = new CollectionUse();
  private final EditLog edits = new EditLog();
  private final List<Stretch> stretches = new ArrayList<>(0);

  /** The id of the root node, or -1 if only values inside the entries were used. */
  private volatile long rootId = -1;

  TreeUse(ObjectSpace space) {
    this.keys = new StoredKeys(space);
  }

  /** Returns null unless the root's collection is stored, and used by a write on a replica. */
  public static @Nullable TreeUse of(TreeNode root) {
    ObjectState state = ObjectState.of(root);
    TransactionUses uses = state == null ? null : state.space.uses();
    TreeUse use = state == null || uses == null ? null : uses.treeOf(state, root);
    if (state != null && use != null) {
      use.rootId = state.id;
    }
    return use;
  }

  public CollectionUse parts() {
    return parts;
  }

  public EditLog edits() {
    return edits;
  }

  /** Uses a key, whether the collection has it or not. */
  public void useKey(@Nullable Object key) {
    Value stored = parts.isWhole() ? null : storedKey(key);
    if (stored == null) {
      parts.useWhole();
    } else {
      parts.useKey(stored);
    }
  }

  /** Uses the entries between two limits, and that there are no others. */
  public Stretch useStretch(@Nullable Limit low, @Nullable Limit high) {
    return add(ValueUse.Kind.STRETCH, low, high);
  }

  /** Uses only the number of the entries between two limits. */
  public void useCount(@Nullable Limit low, @Nullable Limit high) {
    if (low == null && high == null) {
      parts.useSize();
    } else {
      add(ValueUse.Kind.COUNT, low, high);
    }
  }

  /** Keeps the use through a refresh. Unless the root is changed, others may have moved entries. */
  void carryOver() {
    ObjectState root = rootId < 0 ? null : keys.space().stateOf(rootId);
    if (root == null || !root.dirty) {
      parts.losePositions();
      if (!edits.steps().isEmpty()) {
        edits.giveUp();
      }
    }
  }

  List<ValueUse> describe(long id) {
    List<ValueUse> uses = new ArrayList<>();
    for (Stretch stretch : stretches()) {
      Value low = termOf(stretch.low);
      Value high = termOf(stretch.high);
      if (low == null || high == null) {
        parts.useWhole();
      } else {
        uses.add(ValueUse.of(id, null, stretch.kind, low, high));
      }
    }
    if (parts.isWhole()) {
      uses.clear();
    }
    uses.addAll(parts.describe(id, null));
    return uses;
  }

  private synchronized List<Stretch> stretches() {
    return List.copyOf(stretches);
  }

  private synchronized Stretch add(ValueUse.Kind kind, @Nullable Limit low, @Nullable Limit high) {
    Stretch stretch = new Stretch(kind);
    stretch.span(low, high);
    if (stretches.size() < CollectionUse.MOST_PARTS) {
      stretches.add(stretch);
    } else {
      parts.useWhole();
    }
    return stretch;
  }

  private @Nullable Value termOf(@Nullable Limit limit) {
    if (limit == null) {
      return Value.NULL;
    }
    Value key = storedKey(limit.key());
    return key == null ? null : ValueUse.bound(key, limit.isInclusive());
  }

  /**
   * A key that holds a new object cannot be looked up, but a comparator may equate it to others.
   */
  private @Nullable Value storedKey(@Nullable Object key) {
    Value stored = keys.inTree(key);
    return ValueShapes.contains(stored, Value.NewRef.class) ? null : stored;
  }
}
