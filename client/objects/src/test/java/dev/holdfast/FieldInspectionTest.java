package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Rig.Finding;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.SetAsideCommit.Reason;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Two inspectors work on one pump while both are offline. The first syncs before the second. */
@Timeout(120)
class FieldInspectionTest {
  private static final Finding BELT = new Finding("belt", false, "");
  private static final Finding OIL = new Finding("oil", false, "");
  private static final Finding VALVE = new Finding("valve", false, "");
  private static final Finding FAN = new Finding("fan", false, "");
  private static final Finding OIL_TICKED = new Finding("oil", true, "");

  @RegisterExtension final Office office = new Office();
  private Office.Laptop first;
  private Office.Laptop second;

  @BeforeEach
  void leaveTheOffice() {
    office.write(
        ws -> {
          Rig plant = new Rig(1);
          plant.parts.add(new Rig(2));
          plant.parts.get(0).spare = new Rig(3);
          ws.setRoot("plant", plant);
        });
    first = office.laptopAwayWith(FieldInspectionTest::plant, MANUAL);
    second = office.laptopAwayWith(FieldInspectionTest::plant, MANUAL);
  }

  @Test
  void aTickOfARemovedElementDoesNotPassToTheOneInItsPlace() {
    Finding brakes = new Finding("brakes", false, "");
    bothEditThePump(
        pump -> {
          pump.findings.remove(VALVE);
          pump.findings.add(brakes);
        },
        pump -> pump.findings.set(2, new Finding("valve", true, "tight")));

    assertOnServer(pump -> List.copyOf(pump.findings), List.of(BELT, OIL, brakes));
    assertSetAside(Reason.CONFLICT);
  }

  @Test
  void anElementThatBothChangedIsNotThereTwice() {
    Finding noted = new Finding("oil", false, "low");
    bothEditThePump(
        pump -> {
          pump.findings.add(1, FAN);
          pump.findings.set(2, noted);
        },
        pump -> pump.findings.set(1, OIL_TICKED));

    assertOnServer(pump -> List.copyOf(pump.findings), List.of(BELT, FAN, noted, VALVE));
    assertSetAside(Reason.CONFLICT);
  }

  @Test
  void aRemovedElementDoesNotComeBackWithATick() {
    bothEditThePump(pump -> pump.findings.remove(OIL), pump -> pump.findings.set(1, OIL_TICKED));

    assertOnServer(pump -> List.copyOf(pump.findings), List.of(BELT, VALVE));
    assertSetAside(Reason.CONFLICT);
  }

  @Test
  void aTickFollowsItsElementPastAnInsertion() {
    bothEditThePump(pump -> pump.findings.add(1, FAN), pump -> pump.findings.set(1, OIL_TICKED));

    assertOnServer(pump -> List.copyOf(pump.findings), List.of(BELT, FAN, OIL_TICKED, VALVE));
    assertSetAside();
  }

  @Test
  void twoEqualReadingsAreNotTakenForOne() {
    Consumer<Rig> read =
        pump -> {
          pump.readings.remove(0);
          pump.readings.add(9);
        };
    bothEditThePump(read, read);

    // Nothing tells the second replica which of the fives the first has dropped.
    assertOnServer(pump -> List.copyOf(pump.readings), List.of(5, 5, 9));
    assertSetAside(Reason.CONFLICT);
  }

  @Test
  void workOnAnUnlinkedObjectIsKeptWithItsPhotoUntilItIsLinkedAgain() {
    long id = office.read(ws -> ws.idOf(pump(ws)).orElseThrow());
    first.store.write(ws -> plant(ws).parts.clear());
    second.store.write(ws -> pump(ws).parts.add(new Rig(7)));
    syncBoth();
    assertSetAside(Reason.UNLINKED);

    second.restartOffline(MANUAL);
    for (Office.Laptop laptop : List.of(first, second)) {
      laptop.store.collectGarbage();
      laptop.reconnect();
    }
    office.collect();
    second.store.write(ws -> plant(ws).parts.add(ws.find(id, Rig.class)));
    second.store.retry(second.store.setAside().get(0).number());
    second.store.sync();

    assertSetAside();
    assertOnServer(
        pump -> new String(pump.parts.get(0).photo.bytes(), StandardCharsets.UTF_8), "photo7");
  }

  @Test
  void anEditOfAReplacedObjectIsSetAside() {
    bothEditThePump(pump -> pump.spare = new Rig(8), pump -> pump.spare.name = "worn");

    assertOnServer(pump -> pump.spare.name, "new");
    assertSetAside(Reason.UNLINKED);
  }

  @Test
  void anEditFollowsAnObjectThatOnlyMoved() {
    bothEditThePump(
        pump -> {
          pump.parts.add(pump.spare);
          pump.spare = null;
        },
        pump -> pump.spare.name = "worn");

    assertOnServer(pump -> pump.parts.get(0).name, "worn");
    assertSetAside();
  }

  private void bothEditThePump(Consumer<Rig> byFirst, Consumer<Rig> bySecond) {
    first.store.write(ws -> byFirst.accept(pump(ws)));
    second.store.write(ws -> bySecond.accept(pump(ws)));
    syncBoth();
  }

  private void syncBoth() {
    first.reconnect();
    second.reconnect();
  }

  private void assertSetAside(Reason... reasons) {
    assertThat(second.store.setAside()).extracting(SetAsideCommit::reason).containsExactly(reasons);
  }

  private void assertOnServer(Function<Rig, Object> part, Object expected) {
    assertThat(office.<Object>read(ws -> part.apply(pump(ws)))).isEqualTo(expected);
  }

  private static Rig plant(Workspace ws) {
    return ws.root("plant", Rig.class);
  }

  private static Rig pump(Workspace ws) {
    return plant(ws).parts.get(0);
  }
}
