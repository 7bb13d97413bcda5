package dev.holdfast.internal.client.instances;

import dev.holdfast.runtime.Enhanced;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Members of an indexed set that are in memory, in the order of their addition. All instances of
 * one stored object are the same member. Not thread-safe.
 */
public final class MemberList {
  private static final int FEWEST_GAPS = 32;

  /** Null where a member has left. */
  private final List<@Nullable Enhanced> slots = new ArrayList<>();

  private final IdentityHashMap<Object, Integer> positions = new IdentityHashMap<>(4);

  /** The members that were stored when they came, by their {@link ObjectState#identity}. */
  private final Map<Object, Enhanced> stored = new HashMap<>(0);

  public int size() {
    return positions.size();
  }

  public boolean contains(Enhanced object) {
    return positions.containsKey(instanceOf(object));
  }

  public boolean add(Enhanced object) {
    if (positions.putIfAbsent(instanceOf(object), slots.size()) != null) {
      return false;
    }
    slots.add(object);
    if (ObjectState.isStored(object)) {
      stored.put(ObjectState.identity(object), object);
    }
    return true;
  }

  public boolean remove(Enhanced object) {
    Integer position = positions.remove(instanceOf(object));
    if (position == null) {
      return false;
    }
    slots.set(position, null);
    if (ObjectState.isStored(object)) {
      stored.remove(ObjectState.identity(object));
    }
    if (slots.size() > 2 * size() + FEWEST_GAPS) {
      slots.removeIf(Objects::isNull);
      for (int i = 0; i < slots.size(); i++) {
        positions.put(slots.get(i), i);
      }
    }
    return true;
  }

  public void clear() {
    slots.clear();
    positions.clear();
    stored.clear();
  }

  /** Returns a copy. */
  public List<Enhanced> toList() {
    List<Enhanced> members = new ArrayList<>(size());
    for (Enhanced member : slots) {
      if (member != null) {
        members.add(member);
      }
    }
    return members;
  }

  private Enhanced instanceOf(Enhanced object) {
    return !stored.isEmpty() && ObjectState.isStored(object)
        ? stored.getOrDefault(ObjectState.identity(object), object)
        : object;
  }
}
