package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.PartCodec;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The parts of one field's value that can change in place, with their places. Not thread-safe. */
public final class ValueParts {
  static final class Found {
    final Object value;
    final PartCodec codec;
    long place = PartPositions.TOP;

    Found(Object value, PartCodec codec) {
      this.value = value;
      this.codec = codec;
    }
  }

  private final Object value;
  private final List<Found> found = new ArrayList<>(1);

  private ValueParts(Object value) {
    this.value = value;
  }

  /**
   * @param counted the parts that a codec has counted in the value
   * @param references gives references their stored form, without any effect
   */
  public static ValueParts of(
      FieldMapping field, Object value, PartCount counted, Encoder references) {
    ValueParts parts = new ValueParts(value);
    if (counted.isOnly(value)) {
      parts.found.add(new Found(value, field));
    } else if (!counted.isEmpty()) {
      field.encode(value, parts.new Finder(references));
    }
    return parts;
  }

  /**
   * Ties the tracked parts to a field, and keeps only the parts that must be lent. A tracked part
   * that another field already has must be lent too. Returns null if there is no part to tie.
   */
  public @Nullable FieldBinding bind(Enhanced owner, long bit, long version) {
    List<FieldBinding.Placed> tracked = new ArrayList<>(1);
    List<Found> rest = new ArrayList<>(0);
    boolean shared = false;
    for (Found part : found) {
      TrackingProxy tracker = TrackingProxy.of(part.value);
      if (tracker != null && !tracker.shareIfBound()) {
        tracked.add(new FieldBinding.Placed(part.place, part.value));
      } else {
        shared |= tracker != null;
        rest.add(part);
      }
    }
    if (tracked.isEmpty()) {
      return null;
    }
    found.clear();
    found.addAll(rest);
    FieldBinding binding = FieldBinding.of(owner, bit, value, tracked, rest.isEmpty(), version);
    if (shared) {
      binding.share();
    }
    return binding;
  }

  public boolean isEmpty() {
    return found.isEmpty();
  }

  List<Found> found() {
    return found;
  }

  private final class Finder implements Encoder {
    private final Encoder references;

    Finder(Encoder references) {
      this.references = references;
    }

    @Override
    public Value reference(Enhanced object) {
      return references.reference(object);
    }

    @Override
    public Object mutable(Object part, PartCodec codec) {
      if (PartCount.counts(part)) {
        found.add(new Found(part, codec));
      }
      return TrackingProxy.untracked(part);
    }

    @Override
    public int mark() {
      return found.size();
    }

    @Override
    public void placed(int mark, int index) {
      if (mark < found.size()) {
        prefix(mark, PartPositions.step(index));
      }
    }

    @Override
    public void placed(int mark, Value key, boolean isUnderKey) {
      if (mark < found.size()) {
        prefix(mark, PartPositions.step(key, isUnderKey));
      }
    }

    private void prefix(int mark, long step) {
      for (Found part : found.subList(mark, found.size())) {
        part.place = step + PartPositions.FACTOR * part.place;
      }
    }
  }
}
