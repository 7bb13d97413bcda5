package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.store.SetAsideCommit;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An {@link IndexedSet} on a replica. */
@Timeout(120)
class OfflineSetTest {
  @RegisterExtension final Office office = new Office();

  @Persistent
  static class Tool {
    @Indexed(unique = true)
    String serial;

    @Indexed int shelf;

    Tool(String serial, int shelf) {
      this.serial = serial;
      this.shelf = shelf;
    }
  }

  @Persistent
  static class Shed {
    IndexedSet<Tool> tools = new IndexedSet<>(Tool.class);
    @Nullable Tool favourite;
  }

  private static Shed shed(Workspace ws) {
    return ws.root("shed", Shed.class);
  }

  private static IndexedSet<Tool> tools(Workspace ws) {
    return shed(ws).tools;
  }

  private static Tool tool(Workspace ws, String serial) {
    return tools(ws).where("serial = ?1", serial).first().orElseThrow();
  }

  private static List<String> serials(Workspace ws) {
    return serials(tools(ws).where("order by serial").list());
  }

  private static List<String> serials(List<Tool> tools) {
    return tools.stream().map(tool -> tool.serial).toList();
  }

  private static List<SetAsideCommit.Reason> reasons(Office.Laptop laptop) {
    return laptop.store.setAside().stream().map(SetAsideCommit::reason).toList();
  }

  @BeforeEach
  void fillTheShed() {
    office.write(
        ws -> {
          Shed shed = new Shed();
          shed.favourite = new Tool("A", 2);
          shed.tools.addAll(List.of(shed.favourite, new Tool("B", 1), new Tool("C", 3)));
          ws.setRoot("shed", shed);
        });
  }

  private Office.Laptop goOffline() {
    return office.laptopAwayWith(OfflineSetTest::shed, MANUAL);
  }

  @Test
  void aCursorThatMeansNothingElsewhereIsRefused() {
    Office.Laptop laptop = goOffline();
    Function<Workspace, SetQuery<Tool>> first = ws -> tools(ws).where("order by shelf").limit(1);
    String uncommitted =
        laptop.store.writeAndGet(
            ws -> {
              tools(ws).add(new Tool("D", 0));
              return first.apply(ws).page().next();
            });
    String ofReplica = laptop.store.read(ws -> first.apply(ws).page().next());

    assertThat(
            laptop.store.<List<String>>read(ws -> serials(first.apply(ws).after(ofReplica).list())))
        .containsExactly("B");
    assertThatThrownBy(() -> laptop.store.read(ws -> first.apply(ws).after(uncommitted).list()))
        .hasMessageContaining("its own transaction");
    assertThatThrownBy(() -> office.write(ws -> first.apply(ws).after(ofReplica).list()))
        .hasMessageContaining("only on the replica");
  }

  @Test
  void aPinnedSetAnswersOfflineAndBothSidesChangesMerge() {
    Office.Laptop laptop = goOffline();
    laptop.store.write(ws -> tools(ws).add(new Tool("D", 0)));
    laptop.store.write(ws -> tools(ws).remove(tool(ws, "B")));
    laptop.store.write(ws -> tool(ws, "C").shelf = 1);
    office.write(ws -> tools(ws).add(new Tool("E", 5)));
    office.write(ws -> tools(ws).remove(tool(ws, "A")));
    laptop.restartOffline(MANUAL);

    assertThat(
            laptop.store.<List<String>>read(
                ws -> serials(tools(ws).where("shelf < ?1 order by shelf desc", 3).list())))
        .containsExactly("A", "C", "D");
    assertThat(laptop.store.<Integer>read(ws -> tools(ws).size())).isEqualTo(3);
    laptop.reconnect();
    laptop.wire.cut();

    assertThat(reasons(laptop)).isEmpty();
    assertThat(laptop.store.<List<String>>read(OfflineSetTest::serials))
        .containsExactly("C", "D", "E")
        .isEqualTo(office.read(OfflineSetTest::serials));
  }

  @Test
  void aSetThatIsNotPinnedTakesAddsAndRemovesButThrowsForQueries() {
    Office.Laptop laptop = office.laptop(MANUAL, wire -> {});
    laptop.store.sync();
    laptop.store.write(ws -> tools(ws).add(new Tool("D", 0)));
    laptop.wire.cut();
    laptop.store.write(ws -> assertThat(tools(ws).remove(shed(ws).favourite)).isTrue());

    assertThatThrownBy(() -> laptop.store.read(OfflineSetTest::serials))
        .isInstanceOf(NotAvailableOfflineException.class)
        .hasMessageContaining("pin the set");
    assertThatThrownBy(() -> laptop.store.read(ws -> tools(ws).size()))
        .isInstanceOf(NotAvailableOfflineException.class);
    laptop.reconnect();
    assertThat(office.<List<String>>read(OfflineSetTest::serials)).containsExactly("B", "C", "D");
  }

  @Test
  void aDuplicateIsRefusedAtOnceWithTheServersIdOfItsHolder() {
    Office.Laptop laptop = goOffline();
    laptop.store.write(ws -> tools(ws).add(new Tool("D", 0)));
    assertThatThrownBy(() -> laptop.store.write(ws -> tool(ws, "A").serial = "D"))
        .isInstanceOfSatisfying(DuplicateException.class, e -> assertThat(e.holder()).isEmpty());
    laptop.reconnect();
    OptionalLong holder = office.read(ws -> ws.idOf(tool(ws, "D")));

    assertThatThrownBy(() -> laptop.store.write(ws -> tools(ws).add(new Tool("D", 1))))
        .isInstanceOfSatisfying(
            DuplicateException.class, e -> assertThat(e.holder()).isEqualTo(holder));
  }

  @Test
  void aDuplicateAtTheSyncIsSetAsideShownAndRetried() {
    Office.Laptop laptop = goOffline();
    laptop.store.write(
        ws -> {
          tools(ws).add(new Tool("D", 7));
          tools(ws).remove(tool(ws, "B"));
        });
    office.write(ws -> tools(ws).add(new Tool("D", 8)));

    laptop.reconnect();
    laptop.restartOffline(MANUAL);
    laptop.store.collectGarbage();

    assertThat(reasons(laptop)).containsExactly(SetAsideCommit.Reason.DUPLICATE);
    long number = laptop.store.setAside().get(0).number();
    Difference difference = laptop.store.differences(number).get(0);
    assertThat(difference.object()).isInstanceOf(IndexedSet.class);
    assertThat(difference.place()).isEqualTo("members");
    assertThat((List<?>) difference.mine()).extracting(it -> ((Tool) it).shelf).containsExactly(7);
    assertThat((List<?>) difference.base())
        .extracting(it -> ((Tool) it).serial)
        .containsExactly("B");

    laptop.store.write(ws -> tool(ws, "D").serial = "D2");
    laptop.reconnect();
    laptop.store.retry(number);
    laptop.store.sync();
    assertThat(office.<List<String>>read(OfflineSetTest::serials))
        .containsExactly("A", "C", "D", "D2");
  }

  @Test
  void twoWorkspacesThatFindNoMatchAddOnlyOne() {
    Office.Laptop laptop = goOffline();
    AtomicBoolean isFirstAttempt = new AtomicBoolean(true);

    laptop.store.write(
        ws -> {
          boolean isFree = tools(ws).where("shelf = 9").first().isEmpty();
          if (isFirstAttempt.getAndSet(false)) {
            CompletableFuture.runAsync(
                    () -> laptop.store.write(other -> tools(other).add(new Tool("X", 9))))
                .join();
          }
          if (isFree) {
            tools(ws).add(new Tool("Y", 9));
          }
        });

    assertThat(laptop.store.<List<String>>read(OfflineSetTest::serials))
        .containsExactly("A", "B", "C", "X");
  }

  @ParameterizedTest
  @ValueSource(ints = {8, 9})
  void aCommitThatForbidsMergingIsSetAsideOnlyIfItsAnswerHasChanged(int theirShelf) {
    Office.Laptop laptop = goOffline();
    laptop.store.write(
        ws -> {
          ws.forbidMerging();
          if (tools(ws).where("shelf = 9").count() == 0) {
            tools(ws).add(new Tool("Y", 9));
          }
        });
    office.write(ws -> tools(ws).add(new Tool("X", theirShelf)));

    laptop.reconnect();

    assertThat(reasons(laptop)).hasSize(theirShelf == 9 ? 1 : 0);
    assertThat(office.<Long>read(ws -> tools(ws).where("shelf = 9").count())).isEqualTo(1);
  }

  @Test
  void uncommittedChangesFallAmongEqualsInTheServersOrder() {
    Office.Laptop laptop = goOffline();
    for (int i = 0; i < 3; i++) {
      String number = Integer.toString(i);
      laptop.store.write(ws -> tools(ws).add(new Tool("mine" + number, 9)));
      laptop.reconnect();
      office.write(ws -> tools(ws).add(new Tool("theirs" + number, 8)));
    }
    laptop.reconnect();

    laptop.store.write(
        ws -> {
          tools(ws).where("shelf = 8").list().forEach(tool -> tool.shelf = 9);
          SetQuery<Tool> query = tools(ws).where("shelf = 9 order by shelf").limit(1);
          List<Tool> paged = new ArrayList<>();
          String after = null;
          do {
            SetQuery.Page<Tool> page = query.after(after).page();
            paged.addAll(page.matches());
            after = page.next();
          } while (after != null);
          assertThat(serials(paged))
              .containsExactly("mine0", "theirs0", "mine1", "theirs1", "mine2", "theirs2");
        });
  }

  @Test
  void aSetMadeOfflineAnswersAtOnceAndArrivesWithItsIndexes() {
    Office.Laptop laptop = goOffline();
    laptop.store.write(ws -> shed(ws).tools = new IndexedSet<>(Tool.class));
    laptop.store.write(ws -> tools(ws).add(new Tool("N", 1)));
    laptop.restartOffline(MANUAL);
    assertThat(laptop.store.<List<String>>read(OfflineSetTest::serials)).containsExactly("N");

    laptop.reconnect();

    assertThat(office.<List<String>>read(OfflineSetTest::serials)).containsExactly("N");
    assertThatThrownBy(() -> office.write(ws -> tools(ws).add(new Tool("N", 2))))
        .isInstanceOf(DuplicateException.class);
  }
}
