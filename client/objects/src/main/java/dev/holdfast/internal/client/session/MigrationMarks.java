package dev.holdfast.internal.client.session;

import dev.holdfast.HoldfastException;
import dev.holdfast.MigrationStep;
import dev.holdfast.store.Value;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** The marks of a store's migrations, and how a commit keeps them up. Thread-safe. */
public final class MigrationMarks {
  private final List<MigrationMark> all;
  private final boolean isReplica;
  private final Map<Class<?>, List<MigrationMark>> byClass = new ConcurrentHashMap<>();

  /** The instances whose step has run in a transaction that is still open. */
  private final Map<Object, MigrationMark> stepped =
      Collections.synchronizedMap(new IdentityHashMap<>());

  MigrationMarks(List<MigrationStep<?>> migrations, IdNumbering numbering) {
    this.all =
        IntStream.range(0, migrations.size())
            .mapToObj(position -> new MigrationMark(migrations.get(position), position))
            .toList();
    this.isReplica = numbering.isReplica();
  }

  /** The marks in the order in which their migrations run. */
  public List<MigrationMark> all() {
    return all;
  }

  /** Returns the marks that the objects of a class get, in order. */
  public List<MigrationMark> of(Class<?> type) {
    if (all.isEmpty()) {
      return all;
    }
    return byClass.computeIfAbsent(
        type,
        unused ->
            all.stream().filter(mark -> mark.migration().type().isAssignableFrom(type)).toList());
  }

  /** Makes a commit of this instance add a mark, until {@link #forget}. */
  public void noteStepped(Object instance, MigrationMark mark) {
    stepped.put(instance, mark);
  }

  public void forget(Object instance) {
    stepped.remove(instance);
  }

  /**
   * Adds an object's changed marks to the fields that a commit sets.
   *
   * @throws HoldfastException if a replica changes what a step has yet to read or set
   */
  public void addTo(Map<String, Value> set, Object instance, Map<String, Value> before) {
    List<MigrationMark> marks = of(instance.getClass());
    MigrationMark running = marks.isEmpty() ? null : stepped.get(instance);
    for (MigrationMark mark : marks) {
      if (mark.equals(running)) {
        Map<String, Value> after = new HashMap<>(before);
        after.putAll(set);
        set.put(mark.field(), mark.valueFor(after));
        // The later steps must see what this one has changed.
        return;
      }
      if (!set.isEmpty()) {
        if (isReplica
            && mark.concerns(set.keySet())
            && mark.needOf(before) != MigrationMark.Need.NOTHING) {
          throw notMigrated(instance, mark);
        }
        mark.follow(before, set);
      }
    }
  }

  private static HoldfastException notMigrated(Object instance, MigrationMark mark) {
    String type = "this " + instance.getClass().getName();
    return new HoldfastException(
        ("%s cannot be changed yet, since the object needs %s, and a replica runs none; sync, let a"
                + " store from Holdfast.connect call migrate() or keepMigrating(), and sync again")
            .formatted(
                mark.copied().isEmpty() ? type : "the fields " + mark.copied() + " of " + type,
                mark.migration()));
  }
}
