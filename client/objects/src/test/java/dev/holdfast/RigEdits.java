package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Rig.Charge;
import dev.holdfast.Rig.Finding;
import dev.holdfast.internal.testing.merge.Element;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntSupplier;
import java.util.function.UnaryOperator;

/** One random transaction. It makes each edit to a replica's objects and to the model of them. */
final class RigEdits {
  private static final int LONGEST_LIST = 7;
  private static final int MOST_RIGS = 7;

  /** The kinds of edit. A run draws on a few of them, so that its replicas often meet. */
  enum Kind {
    READINGS,
    FINDINGS,
    HISTORY,
    REPORTS,
    ARCHIVE,
    GAUGES,
    FIELDS,
    KEYS,
    LINKS
  }

  private final Workspace workspace;
  private final Random random;
  private final IntSupplier numbers;
  private final Map<Integer, Long> ids;
  private final Map<Integer, RigModel> view;
  private final Map<Integer, Rig> used = new HashMap<>();
  private final List<String> done = new ArrayList<>();

  /**
   * Starts a transaction.
   *
   * @param numbers gives numbers that never repeat
   * @param ids the ids of the rigs that the replica has seen on the server
   * @param view the model of the replica's state, which the edits change
   */
  RigEdits(
      Workspace workspace,
      Random random,
      IntSupplier numbers,
      Map<Integer, Long> ids,
      Map<Integer, RigModel> view) {
    this.workspace = workspace;
    this.random = random;
    this.numbers = numbers;
    this.ids = ids;
    this.view = view;
  }

  /** Makes an edit of each kind, and returns them in words. */
  String make(List<Kind> kinds, int preferred) {
    for (Kind kind : kinds) {
      boolean there = RigModel.reached(view).containsKey(preferred);
      edit(kind, there && random.nextInt(4) > 0 ? find(preferred) : anyReached());
      used.forEach((serial, rig) -> view.get(serial).cells().clear());
      used.forEach((serial, rig) -> view.get(serial).cells().putAll(rig.cells()));
    }
    used.forEach((serial, rig) -> assertThat(rig.lists()).isEqualTo(view.get(serial).listValues()));
    return String.join("; ", done);
  }

  /** Links a rig to the root. */
  String relink(int serial) {
    link(find(RigModel.PLANT), find(serial));
    return String.join("; ", done);
  }

  private void edit(Kind kind, Rig rig) {
    switch (kind) {
      case READINGS -> editNumbers(new Both<>(rig, "readings", rig.readings, Value::of));
      case HISTORY -> editNumbers(new Both<>(rig, "history", rig.history, Value::of));
      case FINDINGS -> editRecords(new Both<>(rig, "findings", rig.findings, Finding::stored));
      case REPORTS -> editRecords(new Both<>(rig, "reports", rig.reports, Finding::stored));
      case ARCHIVE -> resizeArchive(rig);
      case GAUGES -> editGauges(rig);
      case FIELDS -> editField(rig);
      case KEYS -> editKey(rig);
      case LINKS -> editLinks(rig);
    }
  }

  private void editNumbers(Both<Integer> list) {
    int number = pick(List.of(5, 5, 7, 9, 9));
    if (list.size() > 0 && random.nextInt(4) == 0) {
      list.remove(0);
      list.add(list.size(), number);
    } else {
      editList(list, number, old -> old == number ? number + 1 : number);
    }
  }

  private void editRecords(Both<Finding> list) {
    for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
      String item = random.nextInt(6) == 0 ? "brakes" : "item" + numbers.getAsInt();
      editList(
          list,
          new Finding(item, false, ""),
          old ->
              !old.ok() && random.nextBoolean()
                  ? new Finding(old.item(), true, old.note())
                  : new Finding(old.item(), old.ok(), "note" + numbers.getAsInt()));
    }
  }

  private <E> void editList(Both<E> list, E fresh, UnaryOperator<E> change) {
    int choice = list.size() == 0 ? 0 : random.nextInt(3);
    if (choice == 0 && list.size() < LONGEST_LIST) {
      list.add(random.nextBoolean() ? list.size() : random.nextInt(list.size() + 1), fresh);
    } else if (choice == 1) {
      list.replace(random.nextInt(list.size()), change);
    } else {
      list.remove(random.nextInt(list.size()));
    }
  }

  /** An array records nothing, so a merge has only its two states. */
  private void resizeArchive(Rig rig) {
    List<Finding> copy = new ArrayList<>(List.of(rig.archive));
    Both<Finding> list = new Both<>(rig, "archive", copy, Finding::stored);
    if (copy.isEmpty() || (copy.size() < LONGEST_LIST && random.nextBoolean())) {
      list.add(random.nextInt(copy.size() + 1), new Finding("old" + numbers.getAsInt(), true, ""));
    } else {
      list.remove(random.nextInt(copy.size()));
    }
    rig.archive = copy.toArray(Finding[]::new);
  }

  private void editGauges(Rig rig) {
    int[] gauges = rig.gauges;
    int index = random.nextInt(gauges.length + 1);
    if (index == gauges.length) {
      System.arraycopy(gauges, 1, gauges, 0, --index);
    }
    gauges[index] = random.nextBoolean() ? 9 : numbers.getAsInt();
    note(rig, "gauges = " + rig.cells().get(Rig.GAUGES));
  }

  private void editField(Rig rig) {
    String field = pick(List.of("name", "cost", Rig.PRICE, "photo"));
    switch (field) {
      case "name" -> rig.name = random.nextInt(4) == 0 ? "same" : "name" + numbers.getAsInt();
      case "cost" -> rig.cost = changed(rig.cost);
      case Rig.PRICE -> rig.price = changed(rig.price);
      default -> rig.photograph(numbers.getAsInt());
    }
    note(rig, field + " = " + rig.cells().get(field));
  }

  private void editKey(Rig rig) {
    String field = pick(List.of("bills", "ledger", "ledger", "tags"));
    String key = "k" + random.nextInt(field.equals("ledger") ? 8 : 3);
    Map<String, Charge> map = field.equals("bills") ? rig.bills : rig.ledger;
    if (field.equals("tags")) {
      if (!rig.tags.remove(key)) {
        rig.tags.add(key);
      }
    } else if (map.containsKey(key) && random.nextInt(3) == 0) {
      map.remove(key);
    } else {
      map.put(key, changed(map.getOrDefault(key, new Charge(0, "EUR"))));
    }
    note(rig, field + "." + key + " = " + rig.cells().get(field + "." + key));
  }

  private Charge changed(Charge old) {
    return random.nextBoolean()
        ? new Charge(numbers.getAsInt(), old.currency())
        : new Charge(old.amount(), "currency" + numbers.getAsInt());
  }

  private void editLinks(Rig rig) {
    int choice = random.nextInt(8);
    boolean hasRoom = RigModel.reached(view).size() < MOST_RIGS;
    if (choice == 0 && hasRoom) {
      link(rig, create());
    } else if (choice <= 1) {
      rig.spare = hasRoom ? create() : null;
      note(rig, "spare = " + rig.cells().get(Rig.SPARE));
    } else if (choice == 2) {
      Rig other = anyReached();
      if (!rig.related.remove(other)) {
        rig.related.add(other);
      }
      note(rig, "related toggles " + other.serial);
    } else if (choice == 3) {
      link(rig, find(pick(ids.keySet().stream().sorted().toList())));
    } else {
      Rig owner = find(RigModel.reached(view).get(rig.serial));
      Rig target = anyReached();
      unlink(owner, rig);
      if (choice >= 6 && RigModel.reached(view).containsKey(target.serial)) {
        link(target, rig);
      }
    }
  }

  private void link(Rig owner, Rig part) {
    if (!owner.parts.contains(part)) {
      partsOf(owner).add(random.nextInt(owner.parts.size() + 1), part);
    }
  }

  private void unlink(Rig owner, Rig part) {
    if (owner.parts.contains(part)) {
      partsOf(owner).remove(owner.parts.indexOf(part));
    }
  }

  private Both<Rig> partsOf(Rig owner) {
    return new Both<>(owner, Rig.PARTS, owner.parts, Rig::link);
  }

  private Rig create() {
    Rig rig = new Rig(numbers.getAsInt());
    view.put(rig.serial, RigModel.of(rig));
    used.put(rig.serial, rig);
    return rig;
  }

  private Rig anyReached() {
    return find(pick(List.copyOf(RigModel.reached(view).keySet())));
  }

  private Rig find(int serial) {
    if (!used.containsKey(serial)) {
      Rig rig =
          ids.containsKey(serial)
              ? workspace.find(ids.get(serial), Rig.class)
              : find(RigModel.reached(view).get(serial)).linked().stream()
                  .filter(it -> it.serial == serial)
                  .findFirst()
                  .orElseThrow();
      assertThat(rig.cells()).as("rig %d", serial).isEqualTo(view.get(serial).cells());
      used.put(serial, rig);
    }
    return used.get(serial);
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private void note(Rig rig, String edit) {
    done.add(rig.serial + "." + edit);
  }

  /** A real list and its model. */
  private final class Both<E> {
    private final Rig rig;
    private final String name;
    private final List<E> real;
    private final List<Element> model;
    private final Function<E, Value> stored;

    Both(Rig rig, String name, List<E> real, Function<E, Value> stored) {
      this.rig = rig;
      this.name = name;
      this.real = real;
      this.model = view.get(rig.serial).lists().get(name);
      this.stored = stored;
    }

    int size() {
      return real.size();
    }

    void add(int index, E element) {
      real.add(index, element);
      model.add(index, Element.of(stored.apply(element)));
      note(rig, "%s.add(%d, %s)".formatted(name, index, stored.apply(element)));
    }

    void remove(int index) {
      real.remove(index);
      note(rig, "%s.remove(%d) of %s".formatted(name, index, model.remove(index).value()));
    }

    void replace(int index, UnaryOperator<E> change) {
      E element = change.apply(real.get(index));
      real.set(index, element);
      model.set(index, model.get(index).withValue(stored.apply(element)));
      note(rig, "%s.set(%d, %s)".formatted(name, index, stored.apply(element)));
    }
  }
}
