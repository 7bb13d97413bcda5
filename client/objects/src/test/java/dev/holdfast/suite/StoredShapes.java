package dev.holdfast.suite;

import dev.holdfast.Persistent;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/** Programs' own classes as the compatibility fixtures hold them, so never change or rename one. */
@Persistent
public class StoredShapes extends Parcel {
  enum Finish {
    MATT,
    GLOSS
  }

  sealed interface Outline {}

  record Disc(double radius, Finish finish) implements Outline {}

  @Persistent("Fixture")
  static class Named {
    StoredShapes owner;
  }

  private Finish finish;
  private Set<Finish> finishes;
  private Disc disc;
  private Outline outline;
  private int[][] grid;
  private Object[] mixed;
  private char letter;
  private float ratio;
  private SortedSet<String> reversed;
  private List<String> linked;
  private Optional<Optional<String>> emptyInside;
  private Object named;

  public StoredShapes() {
    super("inherited", new Parcel("inner", null));
    finish = Finish.GLOSS;
    finishes = EnumSet.allOf(Finish.class);
    disc = new Disc(1.5, Finish.MATT);
    outline = new Disc(2, Finish.GLOSS);
    grid = new int[][] {{1, 2}, {}};
    mixed = new Object[] {1L, (short) 2, null, "three"};
    letter = 'x';
    ratio = 0.1f;
    reversed = new TreeSet<>(Comparator.reverseOrder());
    reversed.addAll(List.of("a", "b"));
    linked = new LinkedList<>(List.of("c"));
    emptyInside = Optional.of(Optional.empty());
    Named child = new Named();
    child.owner = this;
    named = child;
  }

  /** All its content, which is equal for a new one and one that was loaded. */
  public List<Object> describe() {
    return List.of(
        text,
        content.text,
        finish,
        Set.copyOf(finishes),
        disc,
        outline,
        Arrays.deepToString(grid),
        Arrays.asList(mixed.clone()),
        letter,
        ratio,
        List.copyOf(reversed),
        reversed.comparator(),
        List.copyOf(linked),
        emptyInside,
        ((Named) named).owner == this);
  }
}
