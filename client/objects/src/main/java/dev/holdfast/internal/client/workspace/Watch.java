package dev.holdfast.internal.client.workspace;

import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.Weights;
import dev.holdfast.internal.client.tracking.Containers;
import dev.holdfast.internal.client.tracking.Layout;
import dev.holdfast.internal.client.tracking.Parts;
import dev.holdfast.internal.client.tracking.Tracker;
import dev.holdfast.internal.engine.format.Deltas;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A field's value that the program can change unseen, such as an array, and what is stored for it.
 * A <em>faded</em> watch has only digests, and lasts as long as the program has the value or a
 * container in it. Guarded by its workspace's lock.
 */
final class Watch extends WeakReference<Object> {
  private static final int OWN_WEIGHT = 128;

  private record Content(WeakReference<Object> container, long digest) {}

  final long id;
  final ClassMapping type;
  final FieldMapping field;
  final boolean isCollection;
  final Layout layout;

  /** Whether its changes are rolled back, and only wait to be overwritten. */
  boolean undone;

  /** Whether another field has the value, or a part of it, too. */
  boolean shared;

  private int weight;
  private boolean faded;

  /** Null if the field is absent. */
  private @Nullable Value stored;

  /** What the value encodes to while it is unchanged. A refilled hash set has its own order. */
  private @Nullable Value expected;

  private long storedDigest;
  private long expectedDigest;

  /** What each untracked container held when the watch faded. */
  private List<Content> contents = List.of();

  /** Keeps the value, or what is left of it, from being collected before it is compared. */
  @SuppressWarnings("UnusedVariable")
  private @Nullable Object pin;

  Watch(ObjectState state, FieldMapping field, Object value, Containers parts) {
    super(value, state.space.loader().watchlist().queue());
    this.id = state.id;
    this.type = state.mapping;
    this.field = field;
    this.isCollection = parts.hasUntrackedCollection();
    this.layout = parts.layout(value);
    this.shared = parts.isShared();
    this.pin = value;
  }

  /** Says what the value is in step with. It must not be in the watchlist meanwhile. */
  void expect(@Nullable Value inStore, @Nullable Value encoded) {
    stored = inStore;
    expected = encoded;
    weight = OWN_WEIGHT + Weights.of(inStore);
    faded = false;
    contents = List.of();
    undone = false;
    strengthen();
  }

  int weight() {
    return weight;
  }

  boolean isFaded() {
    return faded;
  }

  /** Null if it is faded. */
  @Nullable Value stored() {
    return stored;
  }

  /** Whether the store has what it had when the watch began. */
  boolean isFor(@Nullable Value inStore) {
    return faded ? Digests.of(inStore) == storedDigest : Deltas.isSame(stored, inStore);
  }

  boolean hasChanged(Comparison comparison) {
    Object value = get();
    if (value == null || undone) {
      return false;
    }
    return faded
        ? comparison.digest(field, value) != expectedDigest
        : !comparison.isUnchanged(id, field, value, expected);
  }

  /** Whether the program has only nested containers left. They cannot be compared on their own. */
  boolean isInPieces() {
    return refersTo(null) && !layout.liveParts().isEmpty();
  }

  boolean isDead() {
    return refersTo(null) && layout.liveParts().isEmpty();
  }

  /** Visits the value and the containers in it, as far as they exist. */
  void forEachContainer(Consumer<Object> visitor) {
    Object value = get();
    if (value != null && Parts.isContainer(Tracker.untracked(value))) {
      visitor.accept(Tracker.untracked(value));
    }
    layout.liveParts().forEach(part -> visitor.accept(Tracker.untracked(part)));
  }

  /** Hands over the untracked containers that are not in the field's new value. */
  void abandon(Set<Object> placed, Strays strays) {
    String origin = "the field %s of %s %d".formatted(field.name(), type.type().getName(), id);
    for (Content content : faded ? contents : contentsNow(placed)) {
      Object container = content.container().get();
      if (container != null && !placed.contains(container)) {
        strays.add(container, content.digest(), origin);
      }
    }
  }

  private List<Content> contentsNow(Set<Object> except) {
    List<Object> parts = new ArrayList<>(layout.liveParts());
    Object value = get();
    if (value != null) {
      parts.add(value);
    }
    return parts.stream()
        .filter(part -> Parts.isContainer(part) && !except.contains(part))
        .map(part -> new Content(new WeakReference<>(part), Digests.ofContent(part)))
        .toList();
  }

  /** A constant that many objects share, or that a converter returns, would never be collected. */
  boolean canFade() {
    Object value = get();
    return !shared
        && ((value != null && Parts.isContainer(Tracker.untracked(value)))
            || !layout.liveParts().isEmpty());
  }

  void fade(Comparison comparison) {
    Object value = get();
    storedDigest = Digests.of(stored);
    expectedDigest =
        value == null || hasChanged(comparison)
            ? Digests.of(expected)
            : comparison.digest(field, value);
    contents = contentsNow(Collections.newSetFromMap(new IdentityHashMap<>(0)));
    faded = true;
    stored = null;
    expected = null;
    pin = null;
  }

  /** Lets the JVM collect the value, unless a change to what is left of it could go unnoticed. */
  void weaken() {
    if (layout.isComplete()) {
      pin = null;
    }
  }

  void strengthen() {
    Object value = get();
    pin = value != null ? value : layout.liveParts();
  }
}
