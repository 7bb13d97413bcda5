package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.merge.Alignment;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds a short {@link ValueDelta} between two values. */
final class DeltaSearch {
  /** A shorter text or byte string is stored whole. */
  private static final int SHORTEST_EXCERPTED = 64;

  private interface Equality {
    boolean holds(int before, int after);
  }

  /** How many items two sequences share at their start, and how many more at their end. */
  private record SharedEnds(int start, int end) {
    static SharedEnds of(int before, int after, Equality equal) {
      int most = Math.min(before, after);
      int start = 0;
      while (start < most && equal.holds(start, start)) {
        start++;
      }
      int end = 0;
      while (start + end < most && equal.holds(before - 1 - end, after - 1 - end)) {
        end++;
      }
      return new SharedEnds(start, end);
    }
  }

  private DeltaSearch() {}

  static ValueDelta between(@Nullable Value before, @Nullable Value after) {
    if (before instanceof Value.Struct a && after instanceof Value.Struct b) {
      return members(a, b);
    }
    if (before instanceof Value.Tagged a
        && after instanceof Value.Tagged b
        && a.tag().equals(b.tag())) {
      ValueDelta content = between(a.value(), b.value());
      return content instanceof ValueDelta.Same ? content : new ValueDelta.Inside(content);
    }
    if (FieldDeltas.isSame(before, after)) {
      return new ValueDelta.Same();
    }
    if (before instanceof Value.Array a && after instanceof Value.Array b) {
      return elements(a.elements(), b.elements());
    }
    if (before instanceof Value.Text a
        && after instanceof Value.Text b
        && a.value().length() >= SHORTEST_EXCERPTED) {
      return excerpt(a.value(), b.value());
    }
    if (before instanceof Value.Bytes a
        && after instanceof Value.Bytes b
        && a.value().length >= SHORTEST_EXCERPTED) {
      return excerpt(a.value(), b.value());
    }
    return new ValueDelta.Swap(before, after);
  }

  private static ValueDelta members(Value.Struct before, Value.Struct after) {
    Set<String> all = new LinkedHashSet<>(before.members().keySet());
    all.addAll(after.members().keySet());
    List<Map.Entry<String, ValueDelta>> members = new ArrayList<>();
    for (String name : all) {
      ValueDelta delta = between(before.members().get(name), after.members().get(name));
      if (!(delta instanceof ValueDelta.Same)) {
        members.add(Map.entry(name, delta));
      }
    }
    ValueDelta names =
        between(ValueDelta.Members.namesOf(before), ValueDelta.Members.namesOf(after));
    return members.isEmpty() && names instanceof ValueDelta.Same
        ? names
        : new ValueDelta.Members(names, members);
  }

  private static ValueDelta elements(List<Value> before, List<Value> after) {
    SharedEnds shared =
        SharedEnds.of(
            before.size(), after.size(), (i, j) -> FieldDeltas.isSame(before.get(i), after.get(j)));
    List<Value> from = before.subList(shared.start(), before.size() - shared.end());
    List<Value> to = after.subList(shared.start(), after.size() - shared.end());
    IntUnaryOperator matches = matches(from, to);
    List<ValueDelta.Run> runs = new ArrayList<>();
    int kept = shared.start();
    int start = 0;
    int toStart = 0;
    for (int i = 0; i <= from.size(); i++) {
      int match = i == from.size() ? to.size() : matches.applyAsInt(i);
      if (i < from.size() && (match < 0 || !FieldDeltas.isSame(from.get(i), to.get(match)))) {
        continue;
      }
      if (i - start == 1 && match - toStart == 1) {
        runs.add(
            new ValueDelta.Run(
                kept + 1, between(from.get(start), to.get(toStart)), List.of(), List.of()));
        kept = 0;
      } else if (start < i || toStart < match) {
        runs.add(
            new ValueDelta.Run(
                kept,
                new ValueDelta.Same(),
                List.copyOf(from.subList(start, i)),
                List.copyOf(to.subList(toStart, match))));
        kept = 0;
      }
      kept++;
      start = i + 1;
      toStart = match + 1;
    }
    return new ValueDelta.Elements(runs);
  }

  /** Matches by index if that leaves few differences, as after writes to an array. */
  private static IntUnaryOperator matches(List<Value> from, List<Value> to) {
    if (from.size() == to.size()
        && IntStream.range(0, from.size()).filter(i -> !from.get(i).equals(to.get(i))).count()
            <= from.size() / 4) {
      return index -> index;
    }
    Alignment alignment = Alignment.of(from, to);
    return alignment == null ? index -> -1 : alignment::matchOf;
  }

  private static ValueDelta excerpt(String before, String after) {
    SharedEnds shared =
        SharedEnds.of(
            before.length(), after.length(), (i, j) -> before.charAt(i) == after.charAt(j));
    return new ValueDelta.Excerpt(
        shared.start(),
        Value.of(before.substring(shared.start(), before.length() - shared.end())),
        Value.of(after.substring(shared.start(), after.length() - shared.end())));
  }

  private static ValueDelta excerpt(byte[] before, byte[] after) {
    SharedEnds shared = SharedEnds.of(before.length, after.length, (i, j) -> before[i] == after[j]);
    return new ValueDelta.Excerpt(
        shared.start(),
        new Value.Bytes(Arrays.copyOfRange(before, shared.start(), before.length - shared.end())),
        new Value.Bytes(Arrays.copyOfRange(after, shared.start(), after.length - shared.end())));
  }
}
