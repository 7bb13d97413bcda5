package dev.holdfast.internal.client.mapping.codec;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finds which element of a stored container each element of its new value takes the place of. It
 * pairs only what is certain.
 */
final class ElementPairs {
  private static final int NONE = -1;

  private final List<StoredPart> before;
  private final List<StoredPart> now;
  private final int @Nullable [] origins;
  private final int[] partners;
  private final BitSet taken = new BitSet();
  private boolean hasGuessed;

  /** For {@code origins}, see {@link CarryContext#originsOf}. */
  ElementPairs(List<StoredPart> before, List<StoredPart> now, int @Nullable [] origins) {
    this.before = before;
    this.now = now;
    this.origins = origins;
    this.partners = new int[now.size()];
    Arrays.fill(partners, NONE);
    pairByOrigin((old, part) -> old.hasUnknown() && old.stored().equals(part.stored()));
    // An element that brings its own unknown parts was loaded, and may have moved.
    pairEqual(part -> part.hasUnknown() ? part.stored() : null);
    pairByOrigin((old, part) -> old.known().equals(part.known()));
    pairEqual(StoredPart::known);
    pairByOrigin((old, part) -> true);
  }

  /** Returns the index in the stored container, or a negative number for a new element. */
  int partnerOf(int index) {
    return partners[index];
  }

  /** Whether an element with unknown parts may live on in one that it is not paired with. */
  boolean isInDoubt() {
    List<StoredPart> gone =
        IntStream.range(0, before.size())
            .filter(i -> !taken.get(i))
            .mapToObj(before::get)
            .filter(old -> old.hasUnknown() && !(old.content() instanceof StoredPart.Constant))
            .toList();
    Set<Object> traits = new HashSet<>();
    gone.forEach(old -> traits.addAll(old.traits()));
    for (int i = 0; i < partners.length; i++) {
      StoredPart part = now.get(i);
      if (partners[i] == NONE && !part.hasUnknown()) {
        // An element that was inserted is new, unless it looks like a copy of one that was removed.
        boolean isInserted = origins != null && origins[i] < 0;
        if (isInserted
            ? !Collections.disjoint(traits, part.traits())
            : gone.stream().anyMatch(part::isOfSameType)) {
          return true;
        }
      }
    }
    return hasGuessed;
  }

  private void pairByOrigin(BiPredicate<StoredPart, StoredPart> fits) {
    for (int i = 0; origins != null && i < partners.length; i++) {
      int origin = origins[i];
      if (partners[i] == NONE
          && origin >= 0
          && !taken.get(origin)
          && fits.test(before.get(origin), now.get(i))) {
        pair(i, origin);
      }
    }
  }

  /** Pairs the elements with equal keys in their order. One with a null key is left out. */
  private void pairEqual(Function<StoredPart, @Nullable Object> keyOf) {
    Map<Object, List<Integer>> olds = group(before, i -> !taken.get(i), keyOf);
    group(now, i -> partners[i] == NONE, keyOf)
        .forEach((key, indexes) -> pairInOrder(indexes, olds.getOrDefault(key, List.of())));
  }

  private void pairInOrder(List<Integer> indexes, List<Integer> olds) {
    List<Integer> candidates = olds;
    if (indexes.size() < olds.size()) {
      // Had a record with unknown components stayed, it would have brought them along.
      List<Integer> whole = olds.stream().filter(i -> !before.get(i).hasUnknown()).toList();
      boolean hasFallback = olds.stream().anyMatch(i -> before.get(i).hasFallback());
      candidates = whole.size() >= indexes.size() && !hasFallback ? whole : olds;
      hasGuessed |=
          candidates.stream().anyMatch(i -> before.get(i).hasUnknown())
              && candidates.stream().map(i -> before.get(i).stored()).distinct().count() > 1;
    }
    for (int i = 0; i < Math.min(indexes.size(), candidates.size()); i++) {
      pair(indexes.get(i), candidates.get(i));
    }
  }

  private void pair(int index, int old) {
    partners[index] = old;
    taken.set(old);
  }

  private static Map<Object, List<Integer>> group(
      List<StoredPart> parts, IntPredicate isFree, Function<StoredPart, @Nullable Object> keyOf) {
    Map<Object, List<Integer>> groups = new HashMap<>();
    for (int i = 0; i < parts.size(); i++) {
      Object key = isFree.test(i) ? keyOf.apply(parts.get(i)) : null;
      if (key != null) {
        groups.computeIfAbsent(key, unused -> new ArrayList<>()).add(i);
      }
    }
    return groups;
  }
}
