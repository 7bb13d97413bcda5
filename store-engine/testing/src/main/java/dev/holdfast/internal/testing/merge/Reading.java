package dev.holdfast.internal.testing.merge;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One account of how a list became another.
 *
 * @param places for each element of {@code base}, its index in {@code theirs}, or -1 if it is gone
 */
record Reading(List<Element> base, List<Element> theirs, List<Integer> places) {
  /** Returns what really happened, as the identities tell it. */
  static Reading truth(List<Element> base, List<Element> theirs) {
    return new Reading(base, theirs, base.stream().map(it -> it.indexIn(theirs)).toList());
  }

  /** Returns all accounts that keep as many values as possible. These replace nothing. */
  static List<Reading> shortest(List<Element> base, List<Element> theirs) {
    int[][] common = commonLengths(base, theirs);
    List<List<Integer>> partial = List.of(List.of());
    for (int i = 0; i < base.size(); i++) {
      List<List<Integer>> longer = new ArrayList<>();
      for (List<Integer> places : partial) {
        int from = places.stream().reduce(-1, Math::max) + 1;
        if (common[i + 1][from] == common[i][from]) {
          longer.add(plus(places, -1));
        }
        for (int j = from; j < theirs.size(); j++) {
          if (base.get(i).value().equals(theirs.get(j).value())
              && common[i + 1][j + 1] + 1 == common[i][from]) {
            longer.add(plus(places, j));
          }
        }
      }
      partial = longer;
    }
    return partial.stream().map(places -> new Reading(base, theirs, places)).toList();
  }

  boolean keeps(int index) {
    int place = places.get(index);
    return place >= 0 && theirs.get(place).value().equals(base.get(index).value());
  }

  /** The indexes of the elements that are still there with their values. */
  List<Integer> kept() {
    return IntStream.range(0, base.size()).filter(this::keeps).boxed().toList();
  }

  /** Whether the two lists alone could have suggested this account. */
  boolean isShortest() {
    List<Integer> order = kept().stream().map(places::get).toList();
    return order.equals(order.stream().sorted().toList())
        && order.size() == commonLengths(base, theirs)[0][0];
  }

  /** Returns the new elements that stand where an element was, between its kept neighbours. */
  List<Element> successorsOf(int index) {
    int from = kept().stream().filter(i -> i < index).map(places::get).reduce(-1, Math::max) + 1;
    int to =
        kept().stream().filter(i -> i > index).map(places::get).reduce(theirs.size(), Math::min);
    return IntStream.range(from, to)
        .filter(j -> !places.contains(j))
        .mapToObj(theirs::get)
        .toList();
  }

  /** Returns the length of the longest common subsequence, for each pair of suffixes. */
  private static int[][] commonLengths(List<Element> base, List<Element> theirs) {
    int[][] common = new int[base.size() + 1][theirs.size() + 1];
    for (int i = base.size() - 1; i >= 0; i--) {
      for (int j = theirs.size() - 1; j >= 0; j--) {
        common[i][j] =
            base.get(i).value().equals(theirs.get(j).value())
                ? common[i + 1][j + 1] + 1
                : Math.max(common[i + 1][j], common[i][j + 1]);
      }
    }
    return common;
  }

  private static List<Integer> plus(List<Integer> places, int place) {
    List<Integer> longer = new ArrayList<>(places);
    longer.add(place);
    return longer;
  }
}
