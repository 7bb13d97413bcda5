package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.merge.ValueMerge;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Names the places at which a used part has changed, as closely as the observation allows. */
record UseConflicts(Observation observed, @Nullable Value theirs) {
  List<MergeConflict> list() {
    ValueUse use = observed.use();
    Value base = observed.base();
    if (theirs instanceof Value.Tagged other
        && other.tag().equals(Observation.NO_CONTAINER)
        && use.kind() != ValueUse.Kind.CONTENT) {
      return List.of(at("", null, other.value()));
    }
    return switch (use.kind()) {
      case KEY -> List.of(at(ValueMerge.placeOf(use.terms().get(0)), base, theirs));
      case SIZE -> List.of(at(use.field() == null ? "size()" : ".size()", base, theirs));
      case COUNT -> List.of(at(range() + ".size()", base, theirs));
      case POSITIONS, STRETCH, OBJECT -> byEntry(base);
      default ->
          use.kind() == ValueUse.Kind.CONTENT && use.field() == null
              ? byEntry(base)
              : List.of(at("", base, theirs));
    };
  }

  private List<MergeConflict> byEntry(@Nullable Value base) {
    Map<String, Value> before = byPlace(base);
    Map<String, Value> after = byPlace(theirs);
    List<MergeConflict> conflicts =
        before == null || after == null
            ? List.of()
            : Stream.concat(before.keySet().stream(), after.keySet().stream())
                .distinct()
                .filter(place -> !FieldDeltas.isSame(before.get(place), after.get(place)))
                .map(place -> at(place, before.get(place), after.get(place)))
                .toList();
    if (!conflicts.isEmpty()) {
      return conflicts;
    }
    // A digest of many entries means nothing to a person.
    Value shown = theirs instanceof Value.Bytes ? null : theirs;
    return List.of(
        at(
            range(),
            null,
            after != null && after.size() == 1 ? after.values().iterator().next() : shown));
  }

  /** Returns the fields, elements or entries by their places, or null if they are not listed. */
  private @Nullable Map<String, Value> byPlace(@Nullable Value part) {
    if (part instanceof Value.Struct object) {
      return object.members();
    }
    if (!(part instanceof Value.Array array)) {
      return null;
    }
    ValueUse use = observed.use();
    int index = use.kind() == ValueUse.Kind.POSITIONS ? PartReader.index(use, 0) : 0;
    Map<String, Value> entries = new LinkedHashMap<>();
    for (Value item : array.elements()) {
      if (observed.type().equals(TreeItems.MAP) && item instanceof Value.Array pair) {
        entries.put(ValueMerge.placeOf(pair.elements().get(0)), pair.elements().get(1));
      } else {
        entries.put(
            ValueMerge.placeOf(observed.type().equals(TreeItems.SET) ? item : Value.of(index++)),
            item);
      }
    }
    return entries;
  }

  /**
   * Writes a range as its first and last place, as in {@code [3]..[9]}. An open end is left out.
   */
  private String range() {
    ValueUse use = observed.use();
    if (use.kind() == ValueUse.Kind.POSITIONS) {
      int first = PartReader.index(use, 0);
      int last = PartReader.index(use, 1) - 1;
      return "[" + first + "]" + (first == last ? "" : "..[" + last + "]");
    }
    String ends =
        use.terms().stream()
            .map(
                bound ->
                    bound instanceof Value.Array limit
                        ? ValueMerge.placeOf(limit.elements().get(0))
                        : "")
            .collect(Collectors.joining(".."));
    return ends.equals("..") ? "" : ends;
  }

  /** The observation does not tell what the commit wrote, so a conflict has no value of mine. */
  private MergeConflict at(String place, @Nullable Value base, @Nullable Value now) {
    ValueUse use = observed.use();
    return new MergeConflict(
        use.id(),
        observed.type(),
        Objects.requireNonNullElse(use.field(), "") + place,
        base,
        null,
        now);
  }
}
