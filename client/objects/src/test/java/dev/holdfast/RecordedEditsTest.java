package dev.holdfast;

import static dev.holdfast.ListOrigins.edit;
import static dev.holdfast.ListOrigins.requireSameOrigins;
import static dev.holdfast.ListOrigins.valuesOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.ListOrigins.Element;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.commit.ListEdits.Kind;
import dev.holdfast.internal.store.commit.ListEdits.Step;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.suite.Wire;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a write on a replica tells about its edits of lists. */
@Timeout(120)
class RecordedEditsTest {
  @RegisterExtension final Office office = new Office();

  record Tick(String item, boolean ok) {}

  record Sheet(String title, List<Integer> marks, Map<String, List<Integer>> byRoom) {}

  @Persistent
  static class Logbook {
    List<Integer> plain = new ArrayList<>();
    List<Integer> spare = new ArrayList<>();
    final List<Integer> linked = new LinkedList<>();
    final Deque<Integer> queue = new ArrayDeque<>();
    final PersistentList<Integer> tree = new PersistentList<>(4);
    final List<Tick> ticks =
        new ArrayList<>(
            List.of(new Tick("belt", false), new Tick("oil", false), new Tick("valve", false)));
    final PersistentList<Tick> tickTree = new PersistentList<>(ticks);
    final Sheet sheet =
        new Sheet(
            "north",
            new ArrayList<>(List.of(1, 2)),
            new HashMap<>(
                Map.of("lab", new ArrayList<>(List.of(3)), "hall", new ArrayList<>(List.of(4)))));
  }

  private final Semaphore swapped = new Semaphore(0);
  private Wire wire;
  private Holdfast store;

  private static Logbook book(Workspace ws) {
    return ws.root("book", Logbook.class);
  }

  @BeforeEach
  void open() {
    office.write(
        ws -> {
          Logbook book = new Logbook();
          Stream.of(book.plain, book.spare, book.linked, book.queue, book.tree)
              .forEach(list -> list.addAll(List.of(5, 5, 5, 7)));
          ws.setRoot("book", book);
        });
    wire = new Wire(office.connect());
    Policy policy =
        Policy.none()
            .withAction("tell", (context, arguments) -> swapped.release())
            .withRule(PolicyRule.named("swap").on("pressure").then("swap-out", "100").then("tell"));
    Options options = Options.defaults().withPolicy(policy);
    IdNumbering numbering =
        new IdNumbering() {
          @Override
          public boolean isReplica() {
            return true;
          }
        };
    Session session = new Session(wire.service(), options, Duration.ofMinutes(1), numbering);
    session.steering().engine().start();
    store = new WorkspaceStore(session, new Mapping(options), office::collect);
  }

  @AfterEach
  void close() {
    store.close();
  }

  /** The steps of the last commit by their paths. */
  private Map<List<String>, List<Step>> sent() {
    List<ChangeSet> commits = wire.commits();
    wire.clear();
    return commits.isEmpty()
        ? Map.of()
        : commits.get(commits.size() - 1).offline().listEdits().stream()
            .collect(Collectors.toMap(ListEdits::path, ListEdits::steps));
  }

  private Map<List<String>, List<Step>> editsOf(Consumer<Logbook> work) {
    store.write(ws -> work.accept(book(ws)));
    return sent();
  }

  private static Map<List<String>, List<Step>> only(String field, Step... steps) {
    return Map.of(field.isEmpty() ? List.of() : List.of(field.split("/")), List.of(steps));
  }

  private static Step insert(int index, int count) {
    return new Step(Kind.INSERT, index, count);
  }

  private static Step remove(int index, int count) {
    return new Step(Kind.REMOVE, index, count);
  }

  private static Step replace(int index, int count) {
    return new Step(Kind.REPLACE, index, count);
  }

  @Test
  void tellsWhichOfEqualElementsWentAndJoinsNeighbouringSteps() {
    assertThat(
            editsOf(
                book -> {
                  book.plain.remove(1);
                  book.plain.remove(1);
                  book.plain.add(8);
                  book.plain.add(9);
                  book.plain.set(3, 10);
                }))
        .isEqualTo(only("plain", remove(1, 2), insert(2, 2)));
  }

  @Test
  void recordsBothEndsOfADeque() {
    assertThat(
            editsOf(
                book -> {
                  book.queue.pollFirst();
                  book.queue.offerLast(9);
                  book.queue.push(1);
                  book.queue.removeLastOccurrence(5);
                  book.queue.pollLast();
                }))
        .isEqualTo(
            only("queue", remove(0, 1), insert(3, 1), insert(0, 1), remove(2, 1), remove(3, 1)));
  }

  @Test
  void replaceAllTellsOnlyTheElementsThatChange() {
    assertThat(
            editsOf(
                book ->
                    book.ticks.replaceAll(
                        tick -> new Tick(tick.item(), tick.item().equals("oil")))))
        .isEqualTo(only("ticks", replace(1, 1)));
  }

  @Test
  void elementsThatChangePlacesAreNotToldAsReplacements() {
    Comparator<Tick> byItem = Comparator.comparing(Tick::item);
    assertThat(
            editsOf(
                book ->
                    Stream.of(book.ticks, book.tickTree)
                        .forEach(list -> Collections.swap(list, 0, 2))))
        .isEmpty();
    assertThat(
            editsOf(
                book -> Stream.of(book.ticks, book.tickTree).forEach(list -> list.sort(byItem))))
        .isEmpty();
    assertThat(
            editsOf(
                book ->
                    Stream.of(book.plain, book.tree)
                        .forEach(list -> list.sort(Comparator.reverseOrder()))))
        .isEmpty();
    assertThat(
            editsOf(
                book -> {
                  book.ticks.set(0, book.ticks.get(1));
                  book.ticks.remove(1);
                }))
        .isEmpty();
  }

  @Test
  void aChangeThatFailsHalfwayLeavesNoRecord() {
    assertThat(
            editsOf(
                book -> {
                  book.plain.add(0);
                  assertThatThrownBy(() -> book.plain.replaceAll(it -> 100 / it))
                      .isInstanceOf(ArithmeticException.class);
                }))
        .isEmpty();
  }

  @Test
  void aListWithTooManyStepsLeavesNoRecord() {
    assertThat(
            editsOf(
                book -> {
                  for (int i = 0; i < 5_000; i++) {
                    book.plain.add(i % 2 == 0 ? 0 : book.plain.size(), i);
                  }
                }))
        .isEmpty();
  }

  @Test
  void namesTheRecordsAndKeysThatLeadToAList() {
    assertThat(editsOf(book -> book.sheet.marks().remove(0)))
        .isEqualTo(only("sheet/marks", remove(0, 1)));
    assertThat(editsOf(book -> book.sheet.byRoom().get("lab").add(3)))
        .isEqualTo(only("sheet/byRoom/lab", insert(1, 1)));
  }

  @Test
  void aListThatMovesLeavesNoRecord() {
    assertThat(
            editsOf(
                book -> {
                  List<Integer> plain = book.plain;
                  plain.add(1);
                  book.plain = book.spare;
                  book.plain.add(2);
                  book.spare = plain;
                }))
        .isEmpty();
    assertThat(
            editsOf(
                book -> {
                  Map<String, List<Integer>> rooms = book.sheet.byRoom();
                  rooms.put("lab", rooms.put("hall", rooms.get("lab")));
                  rooms.get("lab").add(1);
                }))
        .isEmpty();
    assertThat(editsOf(book -> book.plain.add(3))).isEqualTo(only("plain", insert(5, 1)));
  }

  @Test
  void aListThatTwoFieldsShareLeavesNoRecord() {
    editsOf(book -> book.spare = book.plain);
    assertThat(editsOf(book -> book.plain.add(1))).isEmpty();
  }

  @Test
  void aLongLivedWorkspaceStartsAnewAfterACommitOrRollbackButNotARefresh() {
    try (Workspace ws = store.workspace()) {
      for (String field : List.of("plain", "")) {
        List<Integer> list = field.isEmpty() ? book(ws).tree : book(ws).plain;
        list.remove(0);
        list.add(1, 5);
        ws.rollback();
        list.remove(2);
        ws.refresh();
        list.add(0, 1);
        ws.commit();
        assertThat(sent()).isEqualTo(only(field, remove(2, 1), insert(0, 1)));
        list.add(2);
        ws.commit();
        assertThat(sent()).isEqualTo(only(field, insert(4, 1)));
      }
    }
  }

  @Test
  void aRefreshThatMayMoveAReplacedEntryLeavesNoRecord() {
    office.write(ws -> book(ws).tree.addAll(Collections.nCopies(20, 1)));
    try (Workspace ws = store.workspace()) {
      book(ws).tree.set(20, 2);
      office.write(other -> book(other).tree.add(0, 3));
      ws.refresh();
      ws.commit();
      assertThat(book(ws).tree.get(21)).isEqualTo(2);
    }
    assertThat(sent()).isEmpty();
  }

  @Test
  void aRepeatedAttemptSendsTheStepsOnce() {
    wire.onNext(
        "commit",
        call -> {
          throw new StoreException(ErrorCode.EXPIRED, "the test has ended the lease");
        });
    assertThat(
            editsOf(
                book -> {
                  book.plain.add(1);
                  book.tree.add(1);
                }))
        .isEqualTo(
            Map.of(List.of("plain"), List.of(insert(4, 1)), List.of(), List.of(insert(4, 1))));
  }

  @Test
  void aSwappedListTellsAllOfItsEditsOrNone() {
    try (Workspace ws = store.workspace()) {
      Logbook book = book(ws);
      List<Integer> kept = book.plain;
      kept.remove(0);
      book.spare.remove(0);
      WeakReference<Object> dropped = new WeakReference<>(book.spare);
      store.context().fire("pressure");
      swapped.acquireUninterruptibly();
      ws.useFetchPlan(FetchPlan.adaptive());
      for (int i = 0; i < 20 && !dropped.refersTo(null); i++) {
        System.gc();
      }
      assertThat(dropped.refersTo(null)).isTrue();
      kept.add(9);
      book.spare.add(9);
      ws.commit();
    }
    assertThat(sent()).isEqualTo(only("plain", remove(0, 1), insert(3, 1)));
  }

  @Test
  void otherStoresSendNothing() {
    try (Holdfast online =
        StoreOpener.over(
            wire.service(), Options.defaults(), Duration.ofMinutes(1), office::collect)) {
      online.write(
          ws -> {
            book(ws).plain.add(1);
            book(ws).tree.add(1);
            ws.forbidMerging();
          });
    }
    assertThat(wire.commits())
        .singleElement()
        .extracting(ChangeSet::offline)
        .isEqualTo(OfflineDirectives.NONE);
  }

  @Test
  void theStepsLeadFromEachStoredElementToItsPlace() {
    for (int seed = 0; seed < 600; seed++) {
      Random random = new Random(seed);
      int which = seed % 3;
      List<Element> model = new ArrayList<>();
      List<Integer> base = new ArrayList<>();
      Map<List<String>, List<Step>> edits =
          editsOf(
              book -> {
                List<Integer> list = List.of(book.plain, book.linked, book.tree).get(which);
                base.addAll(list);
                base.forEach(value -> model.add(new Element(value, model.size())));
                for (int i = 0; i < 4; i++) {
                  int from = random.nextInt(3) > 0 ? -1 : random.nextInt(list.size() + 1);
                  int to = from < 0 ? -1 : random.nextInt(from, list.size() + 1);
                  edit(
                      from < 0 ? list : list.subList(from, to),
                      from < 0 ? model : model.subList(from, to),
                      random);
                }
                assertThat(list).isEqualTo(valuesOf(model));
              });
      if (!base.equals(valuesOf(model))) {
        assertThat(edits).as("seed %d", seed).hasSize(1);
        requireSameOrigins(base, edits.values().iterator().next(), model, seed);
      }
    }
  }
}
