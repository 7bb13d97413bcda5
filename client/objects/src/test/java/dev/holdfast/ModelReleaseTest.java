package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.store.Resolver;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Last year's build of a program on a tablet, and this year's in the office. */
@Timeout(120)
class ModelReleaseTest {
  private static final MigrationStep<NewRepair> CENTS =
      MigrationStep.of("cents", NewRepair.class, repair -> repair.cents = repair.euros * 100)
          .converting(
              List.of("euros"),
              List.of("cents"),
              repair -> repair.note = repair.euros + " euros or " + repair.cents + " cents?");
  private static final Options OLD = MANUAL.withModelVersion(1);
  private static final Options NEW =
      MANUAL.withModelVersion(2).withTypes(NewRepair.class).withMigration(CENTS);

  @RegisterExtension final Office office = new Office();
  private Holdfast desk;

  @Persistent("Repair")
  static class OldRepair {
    long euros;
    String note = "";

    OldRepair(long euros) {
      this.euros = euros;
    }
  }

  @Persistent("Repair")
  static class NewRepair {
    long euros;
    long cents;
    String note = "";
  }

  @Persistent("RepairBook")
  static class OldRepairBook {
    final List<OldRepair> repairs = new ArrayList<>();
  }

  @Persistent("RepairBook")
  static class NewRepairBook {
    final List<NewRepair> repairs = new ArrayList<>();
  }

  private static OldRepairBook oldBook(Workspace ws) {
    return ws.root("book", OldRepairBook.class);
  }

  private static NewRepairBook newBook(Workspace ws) {
    return ws.root("book", NewRepairBook.class);
  }

  private Holdfast connect(Options options) {
    return StoreOpener.over(office.connect(), options, Duration.ofMinutes(1), office::collect);
  }

  private List<Long> cents() {
    return desk.read(ws -> newBook(ws).repairs.stream().map(repair -> repair.cents).toList());
  }

  private List<String> notes() {
    return desk.read(ws -> newBook(ws).repairs.stream().map(repair -> repair.note).toList());
  }

  @BeforeEach
  void fill() {
    office.write(
        ws -> {
          ws.setRoot("book", new OldRepairBook());
          oldBook(ws).repairs.addAll(List.of(new OldRepair(1), new OldRepair(2)));
        });
    desk = connect(NEW);
  }

  @AfterEach
  void close() {
    desk.close();
  }

  @Test
  void aMigrationReachesWhatAnOldTabletPushesLater() {
    Office.Laptop tablet = office.laptopAwayWith(ModelReleaseTest::oldBook, OLD);
    tablet.store.write(ws -> oldBook(ws).repairs.add(new OldRepair(3)));
    tablet.store.write(ws -> oldBook(ws).repairs.get(0).euros = 5);
    tablet.store.write(ws -> oldBook(ws).repairs.get(1).note = "done");
    assertThat(desk.migrate()).isEqualTo(2);

    tablet.reconnect();

    assertThat(tablet.store.setAside()).isEmpty();
    assertThat(desk.migrate()).isEqualTo(2);
    assertThat(cents()).containsExactly(500L, 200L, 300L);
    assertThat(notes()).containsExactly("", "done", "");
  }

  @Test
  void writesToBothTheOldAndTheNewFieldAreSettledByTheProgram() {
    Office.Laptop tablet = office.laptopAwayWith(ModelReleaseTest::oldBook, OLD);
    tablet.store.write(ws -> oldBook(ws).repairs.get(0).euros = 5);
    desk.write(ws -> newBook(ws).repairs.get(0).cents = 150);
    tablet.reconnect();

    desk.migrate();

    assertThat(cents()).containsExactly(150L, 200L);
    assertThat(notes()).containsExactly("5 euros or 150 cents?", "");
    assertThat(desk.migrate()).isZero();
  }

  @Test
  void aNewProgramThatWritesBothFieldsNeedsNoStep() {
    desk.migrate();
    Office.Laptop tablet = office.laptopAwayWith(ModelReleaseTest::newBook, NEW);
    tablet.store.write(
        ws -> {
          newBook(ws).repairs.add(new NewRepair());
          newBook(ws).repairs.get(2).cents = 50;
          newBook(ws).repairs.get(0).cents = 450;
          newBook(ws).repairs.get(0).euros = 4;
        });
    desk.write(ws -> newBook(ws).repairs.get(0).note = "urgent");

    tablet.reconnect();

    assertThat(desk.migrate()).isZero();
    assertThat(cents()).containsExactly(450L, 200L, 50L);
    assertThat(notes()).containsExactly("urgent", "", "");
  }

  @Test
  void aReplicaNeitherMigratesNorChangesAnUnmigratedObject() {
    Office.Laptop tablet = office.laptopAwayWith(ModelReleaseTest::newBook, NEW);
    Consumer<Workspace> edit = ws -> newBook(ws).repairs.get(0).cents += 50;

    assertThatThrownBy(tablet.store::migrate).hasMessageContaining("Holdfast.connect");
    assertThatThrownBy(tablet.store::keepMigrating).hasMessageContaining("Holdfast.connect");
    assertThatThrownBy(() -> tablet.store.write(edit)).hasMessageContainingAll("\"cents\"", "sync");

    desk.migrate();
    tablet.reconnect();
    tablet.store.write(edit);
    tablet.store.sync();
    assertThat(cents()).containsExactly(150L, 200L);
  }

  @Test
  void aReplicaChangesTheFieldsThatAConversionLeavesAlone() {
    Office.Laptop tablet = office.laptopAwayWith(ModelReleaseTest::newBook, NEW);
    tablet.store.write(ws -> newBook(ws).repairs.forEach(repair -> repair.note = "done"));
    desk.write(ws -> newBook(ws).repairs.get(0).cents += 50);
    tablet.reconnect();

    assertThat(desk.migrate()).isEqualTo(1);
    assertThat(cents()).containsExactly(150L, 200L);
    assertThat(notes()).containsExactly("done", "done");
  }

  @Test
  void aConflictOverAConvertedFieldIsNoneOverItsMark() {
    desk.migrate();
    Office.Laptop tablet = office.laptopAwayWith(ModelReleaseTest::newBook, NEW);
    tablet.store.write(ws -> newBook(ws).repairs.get(0).cents = 150);
    office.write(ws -> oldBook(ws).repairs.get(0).euros = 5);
    desk.migrate();
    tablet.reconnect();

    long number = tablet.store.setAside().get(0).number();
    assertThat(tablet.store.differences(number))
        .extracting(Difference::place)
        .containsExactly("cents");
    tablet.store.retry(number, Resolver.MINE);
    tablet.store.sync();
    office.write(ws -> oldBook(ws).repairs.get(0).euros = 6);
    desk.migrate();
    assertThat(notes()).containsExactly("6 euros or 150 cents?", "");
  }

  @Test
  void anOldTabletIsToldToUpdateAndTheUpdatedProgramSendsItsOutbox() {
    Office.Laptop tablet = office.laptopAwayWith(ModelReleaseTest::oldBook, OLD);
    tablet.store.write(ws -> oldBook(ws).repairs.add(new OldRepair(3)));
    desk.migrate();
    desk.demandModelVersion(2);

    assertThatThrownBy(tablet::reconnect).isInstanceOf(OutdatedException.class);
    tablet.restartOffline(OLD);
    tablet.store.write(ws -> oldBook(ws).repairs.get(0).euros = 5);
    assertThatThrownBy(tablet::reconnect).isInstanceOf(OutdatedException.class);
    assertThat(tablet.store.leastModelVersion()).isEqualTo(2);
    assertThat(tablet.store.status().waiting()).isEqualTo(2);
    assertThat(cents()).containsExactly(100L, 200L);

    tablet.restartOffline(NEW);
    tablet.reconnect();

    assertThat(tablet.store.setAside()).isEmpty();
    desk.migrate();
    assertThat(cents()).containsExactly(500L, 200L, 300L);
  }

  @Test
  void anOutdatedProgramIsWarnedWhenItOpens() {
    desk.demandModelVersion(2);

    assertThat(Warnings.during(() -> connect(OLD).close()))
        .anySatisfy(it -> assertThat(it).contains("demands model version 2", "has version 1"));
    assertThat(Warnings.during(() -> connect(NEW).close())).noneMatch(it -> it.contains("model"));
  }

  @Test
  void aRestoredServiceIsMigratedAsFarAsItsBackupWasNot() throws IOException {
    desk.write(ws -> newBook(ws).repairs.get(0).cents += 50);
    Runnable restore = office.backUp();
    desk.migrate();
    desk.close();

    restore.run();
    desk = connect(NEW);

    assertThat(desk.migrate()).isEqualTo(1);
    assertThat(cents()).containsExactly(150L, 200L);
  }

  @Test
  void refusesAMigrationWhoseTypeNameAnotherClassHasToo() {
    assertThatThrownBy(() -> connect(MANUAL.withMigration(CENTS)))
        .isInstanceOf(MappingException.class)
        .hasMessageContainingAll("NewRepair", "OldRepair", "Options.withTypes");
  }

  @Test
  void aWriteThatKeepsRetryingSaysWhyButNotEachTime() {
    long id = office.read(ws -> ws.idOf(oldBook(ws).repairs.get(1)).orElseThrow());
    String[] why = {
      "someone else changed object " + id + ", a \"Repair\"", "had read 4 objects", "Counter"
    };
    List<String> warnings;
    try (Holdfast slow = connect(OLD.withAttempts(20));
        Holdfast editor = connect(OLD)) {
      Consumer<Workspace> work =
          ws -> {
            oldBook(ws).repairs.forEach(repair -> repair.euros *= 100);
            CompletableFuture.runAsync(
                    () -> editor.write(other -> oldBook(other).repairs.get(1).euros++))
                .join();
          };
      warnings =
          Warnings.during(
              () ->
                  assertThatThrownBy(() -> slow.write(work))
                      .isInstanceOf(ConflictException.class)
                      .hasMessageContaining("gave up after 20 attempts")
                      .hasMessageContainingAll(why));
    }

    assertThat(warnings)
        .hasSizeBetween(1, 3)
        .allSatisfy(it -> assertThat(it).contains("is still retrying after").contains(why));
  }
}
