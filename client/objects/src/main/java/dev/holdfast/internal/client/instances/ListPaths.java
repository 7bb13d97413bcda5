package dev.holdfast.internal.client.instances;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.mapping.codec.PartCodec;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the tracked lists in a field's value that only records and text keys lead to. */
final class ListPaths implements Encoder {
  /** A part that can change in place, and the indexes and keys that lead to it. */
  private record Found(Object part, Deque<Object> steps) {}

  private final Encoder references;
  private final List<Found> found = new ArrayList<>();

  private ListPaths(Encoder references) {
    this.references = references;
  }

  /** Returns the lists by their paths, in the form of {@link ListEdits#path}. */
  static Map<List<String>, Object> of(
      FieldMapping field, FieldBinding binding, Encoder references) {
    Object value = binding.value();
    if (binding.owns(value)
        && (value instanceof Collection<?> || binding.collections().size() == 1)) {
      return Map.of(List.of(field.name()), value);
    }
    ListPaths finder = new ListPaths(references);
    try {
      return finder.paths(field, binding, field.encode(value, finder));
    } catch (MappingException toldByTheCommit) {
      return Map.of();
    }
  }

  @Override
  public Value reference(Enhanced object) {
    return references.reference(object);
  }

  @Override
  public Object mutable(Object part, PartCodec codec) {
    found.add(new Found(part, new ArrayDeque<>(2)));
    return TrackingProxy.untracked(part);
  }

  @Override
  public int mark() {
    return found.size();
  }

  @Override
  public void placed(int mark, int index) {
    prefix(mark, index);
  }

  @Override
  public void placed(int mark, Value key, boolean isUnderKey) {
    prefix(mark, isUnderKey ? key : Value.NULL);
  }

  private void prefix(int mark, Object step) {
    for (int i = mark; i < found.size(); i++) {
      found.get(i).steps().push(step);
    }
  }

  private Map<List<String>, Object> paths(FieldMapping field, FieldBinding binding, Value stored) {
    // A lent part may have moved its lists unseen.
    Set<List<Object>> lent = new HashSet<>();
    found.stream()
        .filter(each -> !binding.owns(each.part()))
        .forEach(each -> lent.add(List.copyOf(each.steps())));
    Map<List<String>, Object> lists = new LinkedHashMap<>();
    for (Found each : found) {
      List<Object> steps = List.copyOf(each.steps());
      List<String> path = pathOf(field, steps, stored);
      if (path != null
          && IntStream.rangeClosed(0, steps.size())
              .noneMatch(end -> lent.contains(steps.subList(0, end)))) {
        lists.put(path, each.part());
      }
    }
    return lists;
  }

  /** Returns null unless the steps lead through structs to an array. */
  private static @Nullable List<String> pathOf(
      FieldMapping field, List<Object> steps, Value stored) {
    List<String> path = new ArrayList<>(List.of(field.name()));
    Value at = ListEdits.contentOf(stored);
    for (Object step : steps) {
      if (!(at instanceof Value.Struct struct)) {
        return null;
      }
      String name =
          step instanceof Integer index
              ? struct.members().keySet().stream().skip(index).findFirst().orElse(null)
              : step instanceof Value.Text key ? key.value() : null;
      Value member = name == null ? null : struct.members().get(name);
      if (member == null) {
        return null;
      }
      path.add(name);
      at = ListEdits.contentOf(member);
    }
    return at instanceof Value.Array ? path : null;
  }
}
