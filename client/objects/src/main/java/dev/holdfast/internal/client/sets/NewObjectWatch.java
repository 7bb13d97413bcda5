package dev.holdfast.internal.client.sets;

import dev.holdfast.runtime.Enhanced;
import dev.holdfast.runtime.Trap;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ObjLongConsumer;

/**
 * The trap of an object that is not stored, while a query relies on its fields. It tells of the
 * next assignment, so that later queries need not look at the object again.
 */
public final class NewObjectWatch implements Trap {
  /** Weak, since the program may keep the object for longer than its transaction. */
  private record Watcher(WeakReference<LocalObjects> objects, long id) {}

  private final List<Watcher> watchers = new ArrayList<>(1);

  private NewObjectWatch() {}

  /** Takes any watch off an object that a commit is about to number. */
  public static void end(Enhanced object) {
    if (object.holdfastTrap() instanceof NewObjectWatch watch) {
      object.holdfastTraps(0);
      object.holdfastTrap(null);
      watch.tell((objects, id) -> objects.outdate());
    }
  }

  static void begin(Enhanced object, WeakReference<LocalObjects> objects, long id) {
    if (object.holdfastTrap() == null) {
      object.holdfastTrap(new NewObjectWatch());
    }
    if (object.holdfastTrap() instanceof NewObjectWatch watch) {
      watch.watchers.removeIf(watcher -> watcher.objects().refersTo(null));
      watch.watchers.add(new Watcher(objects, id));
    }
  }

  /** Sets the trap. Returns false if the object has no watch. */
  static boolean arm(Enhanced object) {
    boolean isWatched = object.holdfastTrap() instanceof NewObjectWatch;
    if (isWatched) {
      object.holdfastTraps(Enhanced.WRITE);
    }
    return isWatched;
  }

  @Override
  public void spring(Enhanced object, long mask) {
    object.holdfastTraps(0);
    tell(LocalObjects::written);
  }

  private void tell(ObjLongConsumer<LocalObjects> news) {
    for (Watcher watcher : watchers) {
      LocalObjects objects = watcher.objects().get();
      if (objects != null) {
        news.accept(objects, watcher.id());
      }
    }
  }
}
