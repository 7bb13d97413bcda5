package dev.holdfast.internal.client.offline;

import dev.holdfast.PersistentList;
import dev.holdfast.PersistentMap;
import dev.holdfast.PersistentSet;
import dev.holdfast.internal.client.workspace.StoredForms;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.offline.local.StructureMerger;
import dev.holdfast.internal.offline.merge.Alignment;
import dev.holdfast.internal.offline.merge.ValueMerge;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Carries out an intent on a collection as someone else has left it. */
record CollectionReplay(StoredForms forms, CollectionIntent intent, ValueMerge merge) {
  /**
   * @param outline of that collection, which only a list needs
   */
  @SuppressWarnings("unchecked") // what is stored in them fits them
  void on(long id, Supplier<Outline> outline) {
    Object collection = forms.decode(Value.ref(id));
    if (collection instanceof PersistentMap<?, ?> map) {
      onMap((Map<@Nullable Object, @Nullable Object>) map);
    } else if (collection instanceof PersistentSet<?> set) {
      onSet((Set<@Nullable Object>) set);
    } else if (collection instanceof PersistentList<?> list) {
      onList((List<@Nullable Object>) list, outline.get());
    } else {
      throw new StructureMerger.Unrepeatable("its nodes belong to no collection", null);
    }
  }

  static void resort(StoredForms forms, long id) {
    refill((Set<?>) Objects.requireNonNull(forms.decode(Value.ref(id))));
  }

  private static <E extends @Nullable Object> void refill(Set<E> set) {
    List<E> elements = new ArrayList<>(set);
    set.clear();
    set.addAll(elements);
  }

  private void onSet(Set<@Nullable Object> set) {
    intent.removed().forEach(element -> set.remove(forms.decode(element)));
    intent.added().forEach(element -> set.add(forms.decode(element)));
  }

  private void onMap(Map<@Nullable Object, @Nullable Object> map) {
    Map<Value, Value> base = byKey(intent.removed());
    Map<Value, Value> mine = byKey(intent.added());
    Set<Value> keys = new LinkedHashSet<>(base.keySet());
    keys.addAll(mine.keySet());
    for (Value stored : keys) {
      Object key = forms.decode(stored);
      Value theirs = map.containsKey(key) ? forms.encode(map.get(key)) : null;
      Value merged =
          merge.value(ValueMerge.placeOf(stored), base.get(stored), mine.get(stored), theirs);
      if (merged == null) {
        map.remove(key);
      } else if (!FieldDeltas.isSame(merged, theirs)) {
        map.put(key, forms.decode(merged));
      }
    }
  }

  /** From the end, so that no change moves the place of the next. */
  private void onList(List<@Nullable Object> list, Outline outline) {
    List<Value> theirs = outline.items();
    List<Value> merged = merge.list("", intent.base(), intent.mine(), theirs);
    int[] matches = Alignment.of(theirs, merged);
    int position = list.size();
    int next = merged.size() - 1;
    for (int i = theirs.size() - 1; i >= -1; i--) {
      boolean stays = i < 0 || matches[i] >= 0;
      for (; stays && next > (i < 0 ? -1 : matches[i]); next--) {
        list.add(position, forms.decode(entry(merged.get(next))));
      }
      if (i >= 0) {
        position -= (int) outline.sizeOf(theirs.get(i));
        next -= stays ? 1 : 0;
        if (!stays) {
          entry(theirs.get(i));
          list.remove(position);
        }
      }
    }
  }

  private static Value entry(Value item) {
    if (Outline.nodeOf(item) >= 0) {
      throw new StructureMerger.Unrepeatable("both sides have rearranged the list", null);
    }
    return item;
  }

  private static Map<Value, Value> byKey(List<Value> pairs) {
    Map<Value, Value> map = new LinkedHashMap<>();
    pairs.stream()
        .map(pair -> ((Value.Array) pair).elements())
        .forEach(pair -> map.put(pair.get(0), pair.get(1)));
    return map;
  }
}
