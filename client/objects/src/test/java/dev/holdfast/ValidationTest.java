package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.store.Value;
import jakarta.validation.ConstraintViolationException;
import jakarta.validation.Valid;
import jakarta.validation.constraints.AssertTrue;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.PositiveOrZero;
import jakarta.validation.constraints.Size;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Bean Validation at commit. The office's own commits are not validated. */
class ValidationTest {
  private static final Options VALIDATING = Office.MANUAL.withValidation(true);

  record CheckedLength(@PositiveOrZero int millimetres) {}

  @Persistent
  static class CheckedItem {
    @NotBlank String name;
    @PositiveOrZero int quantity;

    @Size(max = 2)
    int[] readings = {1};

    List<@Valid CheckedLength> lengths = new ArrayList<>();
    @Valid List<CheckedItem> items = new ArrayList<>();
    @Valid Object anything;
    CheckedItem limit;
    @PositiveOrZero Counter stock = new Counter(3);
    Map<String, @PositiveOrZero Counter> bins = new PersistentMap<>();

    @Size(max = 2)
    Set<CheckedItem> spares = new PersistentSet<>();

    CheckedItem(String name) {
      this.name = name;
    }

    @AssertTrue
    boolean isWithinLimit() {
      return limit == null || quantity <= limit.quantity;
    }
  }

  @Persistent
  static class CheckedNote {
    @Size(max = 2_000)
    String text = "";

    int pages;
  }

  @RegisterExtension final Office office = new Office();
  private Holdfast store;

  @BeforeEach
  void storePump() {
    office.write(
        ws -> {
          CheckedItem pump = new CheckedItem("pump");
          pump.items.add(new CheckedItem("seal"));
          pump.bins.put("a", new Counter(1));
          ws.setRoot("pump", pump);
        });
    open(VALIDATING);
  }

  @AfterEach
  void close() {
    store.close();
  }

  @Test
  void namesEachViolationOfNewAndChangedObjectsAndStoresNothing() {
    ConstraintViolationException refusal =
        refusalOf(
            ws -> {
              pump(ws).quantity = -5;
              pump(ws).lengths.add(new CheckedLength(-1));
              pump(ws).items.add(new CheckedItem(" "));
              ws.setRoot("valid", "text");
            });

    assertThat(pathsOf(refusal)).containsExactly("lengths[0].millimetres", "name", "quantity");
    assertThat(refusal)
        .hasMessageContainingAll(
            "quantity of " + CheckedItem.class.getName() + " 1: must be greater than or equal to 0",
            "name of a new " + CheckedItem.class.getName() + ": must not be blank");
    assertThat(store.<Integer>read(ws -> pump(ws).quantity)).isZero();
  }

  @Test
  void seesTheStoredValuesOfFieldsThatTheWriteNeverUsed() {
    store.write(ws -> pump(ws).items.get(0).quantity = 1);
    office.write(ws -> pump(ws).items.get(0).readings = new int[3]);

    assertThat(pathsOf(refusalOf(ws -> pump(ws).items.get(0).quantity = 2)))
        .containsExactly("readings");
  }

  @Test
  void aValueThatCannotBeLoadedMattersOnlyUnderAConstraint() {
    office.write(ws -> ws.setRoot("note", new CheckedNote()));
    long id = office.read(ws -> ws.idOf(ws.root("note", CheckedNote.class)).orElseThrow());
    office.server.commit(
        ChangeSet.builder()
            .update(Update.of(id, Condition.ALWAYS).withSet("pages", Value.of("many")))
            .build());

    store.write(ws -> ws.root("note", CheckedNote.class).text = "changed");

    assertThat(office.<String>read(ws -> ws.root("note", CheckedNote.class).text))
        .isEqualTo("changed");
  }

  @Test
  void leavesUnchangedObjectsAloneAndDoesNotDependOnThem() {
    office.write(
        ws -> {
          pump(ws).items.get(0).name = "";
          pump(ws).anything = new CheckedItem("");
        });
    AtomicInteger runs = new AtomicInteger();

    store.write(
        ws -> {
          pump(ws).quantity = 1;
          if (runs.incrementAndGet() == 1) {
            office.write(other -> pump(other).items.get(0).quantity++);
          }
        });
    store.write(ws -> pump(ws).items.get(0).name = "");

    assertThat(runs).hasValue(1);
  }

  @Test
  void dependsOnWhatAConstraintReads() {
    office.write(
        ws -> {
          pump(ws).limit = pump(ws).items.get(0);
          pump(ws).limit.quantity = 5;
        });
    AtomicInteger runs = new AtomicInteger();

    assertThatThrownBy(
            () ->
                store.write(
                    ws -> {
                      pump(ws).quantity = 5;
                      if (runs.incrementAndGet() == 1) {
                        office.write(other -> pump(other).limit.quantity = 4);
                      }
                    }))
        .hasMessageContaining("withinLimit");
    assertThat(runs).hasValue(2);
  }

  @Test
  void aChangeToACounterOrLargeCollectionIsAChangeOfItsOwner() {
    assertThat(pathsOf(refusalOf(ws -> pump(ws).stock.add(-4)))).containsExactly("stock");
    assertThat(pathsOf(refusalOf(ws -> pump(ws).bins.get("a").add(-2))))
        .containsExactly("bins[a].<map value>");

    store.write(ws -> pump(ws).spares.addAll(List.of(new CheckedItem("a"), new CheckedItem("b"))));
    assertThat(pathsOf(refusalOf(ws -> pump(ws).spares.add(new CheckedItem("c")))))
        .containsExactly("spares");
    assertThat(
            office.<List<String>>read(ws -> pump(ws).spares.stream().map(it -> it.name).toList()))
        .containsExactly("a", "b");
  }

  @Test
  void findsTheOwnerOfACounterThatWasKeptFromAnEarlierTransaction() {
    CheckedItem pump = store.read(ValidationTest::pump);
    Counter stock = pump.stock;
    store.write(ws -> stock.add(-2));

    assertThat(pathsOf(refusalOf(ws -> stock.add(-2)))).containsExactly("stock");
    assertThat(pump.stock.get()).isEqualTo(1);
  }

  @Test
  void findsAnOwnerThatTheJvmHasCollected() {
    office.write(ws -> ws.setRoot("notes", manyNotes()));
    open(VALIDATING.withMemoryBytes(1 << 16));

    ConstraintViolationException refusal =
        refusalOf(
            ws -> {
              WeakReference<CheckedItem> seal = new WeakReference<>(pump(ws).items.get(0));
              pump(ws).items.remove(0).stock.add(-4);
              assertThat(notes(ws)).allMatch(note -> note.text.isEmpty());
              for (int i = 0; i < 20 && !seal.refersTo(null); i++) {
                System.gc();
              }
              assertThat(seal.refersTo(null)).isTrue();
            });

    assertThat(pathsOf(refusal)).containsExactly("stock");
  }

  @Test
  void aLongLivedWorkspaceKeepsItsChangesToBeCorrected() {
    try (Workspace ws = store.workspace()) {
      CheckedItem spare = new CheckedItem("");
      pump(ws).spares.add(spare);
      assertThatThrownBy(ws::commit).isInstanceOf(ConstraintViolationException.class);
      spare.name = "spare";
      ws.commit();
    }

    assertThat(office.<String>read(ws -> pump(ws).spares.iterator().next().name))
        .isEqualTo("spare");
  }

  @Test
  void checksACommitThatIsSwappedOutAndStaged() {
    open(VALIDATING.withMemoryBytes(1 << 18).withPolicy(Policy.defaults()));
    store.write(ws -> ws.setRoot("notes", manyNotes()));

    ConstraintViolationException refusal = refusalOf(ws -> fillNotes(ws, 2_001));
    store.write(ws -> fillNotes(ws, 2_000));

    assertThat(refusal.getConstraintViolations()).hasSize(150);
    assertThat(refusal).hasMessageEndingWith("; and 50 more");
    assertThat(office.<Long>read(ws -> notes(ws).stream().mapToLong(it -> it.text.length()).sum()))
        .isEqualTo(2_000L * 3_000);
  }

  @Test
  void aReplicaValidatesOfflineAndTellsWhatItCannotFetch() {
    Office.Laptop laptop = office.laptopAwayWith(ValidationTest::pump, VALIDATING);
    assertThatThrownBy(() -> laptop.store.write(ws -> pump(ws).name = ""))
        .isInstanceOf(ConstraintViolationException.class);
    laptop.store.write(ws -> pump(ws).items.add(new CheckedItem("mine")));
    office.write(ws -> pump(ws).items.add(0, new CheckedItem("theirs")));
    laptop.reconnect();
    assertThat(office.<List<String>>read(ws -> pump(ws).items.stream().map(it -> it.name).toList()))
        .containsExactly("theirs", "seal", "mine");

    office.write(ws -> pump(ws).limit = new CheckedItem("far"));
    Office.Laptop other = office.laptop(VALIDATING.withFetchPlan(FetchPlan.one()), wire -> {});
    other.store.read(ws -> pump(ws).name);
    other.wire.cut();
    assertThatThrownBy(() -> other.store.write(ws -> pump(ws).quantity = 1))
        .isInstanceOf(NotAvailableOfflineException.class);
  }

  @Test
  void aMigrationMayPassThroughInvalidStates() {
    open(
        VALIDATING
            .withMigration(
                MigrationStep.of("negate", CheckedItem.class, item -> item.quantity = -1))
            .withMigration(
                MigrationStep.of("back", CheckedItem.class, item -> item.quantity *= -1)));

    assertThat(store.migrate()).isEqualTo(4);
    assertThat(office.<Integer>read(ws -> pump(ws).quantity)).isEqualTo(1);
  }

  @Test
  void aLineBreakInAKeyStaysOutOfTheMessage() {
    assertThat(refusalOf(ws -> pump(ws).bins.put("a\nb", new Counter(-1))))
        .hasMessageContaining("bins[a b]");
  }

  private void open(Options options) {
    if (store != null) {
      store.close();
    }
    store = StoreOpener.over(office.connect(), options, Duration.ofMinutes(1), office::collect);
  }

  /** Also checks that nothing was stored. */
  private ConstraintViolationException refusalOf(Consumer<Workspace> work) {
    long before = office.server.info().seq();
    ConstraintViolationException refusal =
        catchThrowableOfType(ConstraintViolationException.class, () -> store.write(work));
    assertThat(refusal).isNotNull();
    assertThat(office.server.info().seq()).isEqualTo(before);
    return refusal;
  }

  private static List<String> pathsOf(ConstraintViolationException refusal) {
    return refusal.getConstraintViolations().stream()
        .map(violation -> violation.getPropertyPath().toString())
        .sorted()
        .toList();
  }

  private static List<CheckedNote> manyNotes() {
    List<CheckedNote> notes = new PersistentList<>();
    for (int i = 0; i < 3_000; i++) {
      notes.add(new CheckedNote());
    }
    return notes;
  }

  private static void fillNotes(Workspace ws, int longest) {
    int position = 0;
    for (CheckedNote note : notes(ws)) {
      note.text = "x".repeat(position++ % 20 == 0 ? longest : 2_000);
    }
  }

  @SuppressWarnings("unchecked")
  private static List<CheckedNote> notes(Workspace ws) {
    return ws.root("notes", PersistentList.class);
  }

  private static CheckedItem pump(Workspace ws) {
    return ws.root("pump", CheckedItem.class);
  }
}
