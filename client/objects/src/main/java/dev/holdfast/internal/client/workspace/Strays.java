package dev.holdfast.internal.client.workspace;

import dev.holdfast.HoldfastException;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;

/**
 * Arrays and untracked collections that lost their place when their field was loaded anew. The
 * program may still have them, and a change to one can be neither stored nor refused as it is made,
 * so it fails the next commit. Guarded by its workspace's lock.
 */
final class Strays {
  private static final class Stray extends WeakReference<Object> {
    final long digest;
    final String origin;

    Stray(Object part, long digest, String origin, ReferenceQueue<Object> queue) {
      super(part, queue);
      this.digest = digest;
      this.origin = origin;
    }
  }

  /** One commit's look at them. */
  final class Check {
    private final IdentityHashMap<Object, Stray> unplaced = new IdentityHashMap<>();
    private final Set<Stray> placed = new HashSet<>();

    /** The commit stores this part, in a place that the program gave it. */
    void noteStored(Object part) {
      Stray stray = unplaced.isEmpty() ? null : unplaced.remove(part);
      if (stray != null) {
        placed.add(stray);
      }
    }

    /** Fails once for those that were changed, which are the program's own from then on. */
    void requireUnchanged() {
      String origin = null;
      for (Map.Entry<Object, Stray> each : unplaced.entrySet()) {
        if (Digests.ofContent(each.getKey()) != each.getValue().digest) {
          strays.remove(each.getValue());
          origin = each.getValue().origin;
        }
      }
      if (origin != null) {
        throw new HoldfastException(
            "an array or collection that was kept from "
                + origin
                + " has changed, but it lost its place there when someone else changed that"
                + " field; nothing was committed, so get it from its owner again inside write()");
      }
    }

    void committed() {
      placed.forEach(strays::remove);
    }
  }

  private final Set<Stray> strays = new HashSet<>();
  private final ReferenceQueue<Object> collected = new ReferenceQueue<>();

  /**
   * @param digest of its content while it was in step with the store
   */
  void add(Object part, long digest, String origin) {
    dropCollected();
    strays.add(new Stray(part, digest, origin, collected));
  }

  Check check() {
    dropCollected();
    Check check = new Check();
    for (Stray stray : strays) {
      Object part = stray.get();
      if (part != null) {
        check.unplaced.put(part, stray);
      }
    }
    return check;
  }

  private void dropCollected() {
    while (collected.poll() instanceof Stray gone) {
      strays.remove(gone);
    }
  }
}
