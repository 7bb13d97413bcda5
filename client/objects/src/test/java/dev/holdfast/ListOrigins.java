package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ListEdits.Kind;
import dev.holdfast.internal.store.commit.ListEdits.Step;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.ListIterator;
import java.util.Random;
import java.util.Set;

/** Edits a list at random, beside a model that knows where each element came from. */
final class ListOrigins {
  /**
   * An element of the model. Equal elements differ in the index that they had, which is -1 if new.
   */
  record Element(int value, int origin) {}

  private ListOrigins() {}

  static List<Integer> valuesOf(List<Element> model) {
    return model.stream().map(Element::value).toList();
  }

  static void requireSameOrigins(
      List<Integer> base, List<Step> steps, List<Element> model, int seed) {
    List<Element> replayed = new ArrayList<>();
    base.forEach(value -> replayed.add(new Element(value, replayed.size())));
    for (Step step : steps) {
      if (step.kind() == Kind.INSERT) {
        replayed.addAll(step.index(), Collections.nCopies(step.count(), new Element(-1, -1)));
      } else if (step.kind() == Kind.REMOVE) {
        replayed.subList(step.index(), step.index() + step.count()).clear();
      } else {
        replayed
            .subList(step.index(), step.index() + step.count())
            .replaceAll(it -> new Element(-1, it.origin()));
      }
    }
    assertThat(replayed.stream().map(Element::origin))
        .as("seed %d", seed)
        .isEqualTo(model.stream().map(Element::origin).toList());
    for (int i = 0; i < model.size(); i++) {
      assertThat(replayed.get(i).value()).as("seed %d", seed).isIn(-1, model.get(i).value());
    }
  }

  static void edit(List<Integer> list, List<Element> model, Random random) {
    int value = random.nextInt(4);
    int gap = random.nextInt(list.size() + 1);
    int at = Math.min(gap, list.size() - 1);
    Element fresh = new Element(value, -1);
    switch (random.nextInt(list.isEmpty() ? 4 : 13)) {
      case 0 -> {
        list.add(value);
        model.add(fresh);
      }
      case 1 -> {
        list.add(gap, value);
        model.add(gap, fresh);
      }
      case 2 -> {
        list.addAll(List.of(value, value, value));
        model.addAll(List.of(fresh, fresh, fresh));
      }
      case 3 -> {
        list.addAll(gap, List.of(value, 1, 2));
        model.addAll(gap, List.of(fresh, new Element(1, -1), new Element(2, -1)));
      }
      case 4 -> {
        list.set(at, value);
        model.set(at, new Element(value, model.get(at).origin()));
      }
      case 5 -> {
        list.remove(at);
        model.remove(at);
      }
      case 6 -> {
        if (list.remove(Integer.valueOf(value))) {
          model.remove(valuesOf(model).indexOf(value));
        }
      }
      case 7 -> {
        list.removeAll(Set.of(value));
        model.removeIf(it -> it.value() == value);
      }
      case 8 -> {
        list.retainAll(List.of(value, 1, 2));
        model.removeIf(it -> it.value() != value && it.value() != 1 && it.value() != 2);
      }
      case 9 -> {
        int[] seen = {0};
        list.removeIf(it -> seen[0]++ == at);
        model.remove(at);
      }
      case 10 -> {
        list.replaceAll(it -> it == value ? 0 : it);
        model.replaceAll(it -> it.value() == value ? new Element(0, it.origin()) : it);
      }
      case 11 -> {
        list.subList(at / 2, at).clear();
        model.subList(at / 2, at).clear();
      }
      default -> walk(list.listIterator(gap), model.listIterator(gap), random);
    }
  }

  private static void walk(ListIterator<Integer> list, ListIterator<Element> model, Random random) {
    for (int i = 0; i < 4 && (list.hasNext() || list.hasPrevious()); i++) {
      boolean ascends = list.hasNext() && (!list.hasPrevious() || random.nextBoolean());
      Element seen = ascends ? model.next() : model.previous();
      assertThat(ascends ? list.next() : list.previous()).isEqualTo(seen.value());
      switch (random.nextInt(3)) {
        case 0 -> {
          list.remove();
          model.remove();
        }
        case 1 -> {
          list.set(3);
          model.set(new Element(3, seen.origin()));
        }
        default -> {
          list.add(2);
          model.add(new Element(2, -1));
        }
      }
    }
  }
}
