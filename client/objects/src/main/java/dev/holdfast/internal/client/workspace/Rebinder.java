package dev.holdfast.internal.client.workspace;

import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.tracking.Containers;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * After a commit, ties the arrays and collections in the fields that it encoded to their owners.
 * Its workspace's lock must be held.
 */
final class Rebinder {
  /** A field's value, and the parts of it that can change in place. */
  private record Rebinding(
      ObjectState state, FieldMapping field, @Nullable Object value, Containers parts) {}

  private final ObjectSpace space;
  private final FieldLoader loader;
  private final List<Rebinding> rebindings = new ArrayList<>();
  private final List<ObjectState> toLoadAgain = new ArrayList<>();

  Rebinder(ObjectSpace space) {
    this.space = space;
    this.loader = space.loader();
  }

  void add(ObjectState state, FieldMapping field, @Nullable Object value, Containers parts) {
    rebindings.add(new Rebinding(state, field, value, parts));
  }

  /** An object refers to another workspace's instance, which must give way to this one's. */
  void addBorrower(ObjectState state) {
    toLoadAgain.add(state);
  }

  /** All are released first, since a collection may have moved from one field to another. */
  void rebind() {
    rebindings.forEach(each -> loader.release(each.state(), each.field()));
    List<Watch> watches = new ArrayList<>();
    for (Rebinding each : rebindings) {
      Object value = each.value();
      if (value != null && loader.bind(each.state(), each.field(), value, each.parts())) {
        watches.add(new Watch(each.state(), each.field(), value, each.parts()));
      }
    }
    markShared(watches);
    Watchlist watchlist = loader.watchlist();
    long mostBytes = space.memoryBytes();
    List<Long> toHollow = new ArrayList<>();
    for (Watch watch : watches) {
      Value encoded = loader.comparison().encode(watch.field, watch.get());
      watch.expect(encoded, encoded);
      watchlist.add(watch);
      for (Watch old = watchlist.excess(mostBytes);
          old != null;
          old = watchlist.excess(mostBytes)) {
        loader.fade(old);
        toHollow.add(old.id);
      }
    }
    // Only now: a converter that touched a hollow object would start to read again.
    toLoadAgain.forEach(loader::invalidate);
    for (long id : toHollow) {
      ObjectState state = ObjectState.of(space.identities().instance(id));
      if (state != null) {
        space.hollow(state);
      }
    }
  }

  private void markShared(List<Watch> watches) {
    IdentityHashMap<Object, Watch> byPart = new IdentityHashMap<>();
    for (Watch watch : watches) {
      watch.forEachContainer(part -> share(watch, byPart.putIfAbsent(part, watch)));
    }
    if (!byPart.isEmpty()) {
      for (Watch earlier : loader.watchlist().all()) {
        earlier.forEachContainer(part -> share(earlier, byPart.get(part)));
      }
    }
  }

  private static void share(Watch one, @Nullable Watch other) {
    if (other != null && other != one) {
      one.shared = true;
      other.shared = true;
    }
  }
}
