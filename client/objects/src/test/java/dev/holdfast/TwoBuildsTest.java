package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.holdfast.LastYear.OldVisit;
import dev.holdfast.ThisYear.NewVisit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** What one build of a model writes, the other sees, or someone is told. */
class TwoBuildsTest extends TwoBuilds {
  @Test
  void aFixedNameLetsBothBuildsSeeEachOthersWrites() {
    newer(
        it -> {
          it.surveyor = "Ada";
          it.grade = ThisYear.Grade.POOR;
          it.samples.add(new ThisYear.Lubricant(3));
          it.machines.add(new ThisYear.NewPump());
        });
    older(
        it -> {
          assertThat(it.grade).isEqualTo(LastYear.Grade.BAD);
          assertThat(it.samples).containsExactly(new LastYear.Oil(3));
          assertThat(it.machines.get(0)).isInstanceOf(LastYear.OldPump.class);
          it.inspector += " and Bo";
          it.grades.add(LastYear.Grade.BAD);
        });
    newer(it -> assertThat(it.surveyor).isEqualTo("Ada and Bo"));
    newer(it -> assertThat(it.grades).containsExactly(ThisYear.Grade.POOR));
  }

  @Test
  void writesUnderBothNamesAreToldUntilTheFieldIsAssigned() {
    newer(it -> it.findings = "all fine");
    Office.Laptop tablet = olderTabletAway();
    tablet.store.write(ws -> LastYear.visit(ws).notes = "gas leak");
    tablet.reconnect();

    newer(it -> it.surveyor = "Ada");
    assertFails(
        () -> newer(it -> it.findings += "."),
        visitName(),
        "\"findings\"",
        "all fine",
        "\"notes\"",
        "gas leak",
        "assign the field");
    older(it -> assertThat(it.notes).isEqualTo("gas leak"));

    try (Holdfast desk = office.desk()) {
      assertFails(() -> desk.write(ws -> ThisYear.visit(ws).findings += "."), "gas leak");
      desk.write(ws -> ThisYear.visit(ws).findings = "all fine");
    }
    newer(it -> assertThat(it.findings).isEqualTo("all fine"));
  }

  @Test
  void aWriteUnderTheFormerNameShowsWhereTheCurrentNameHasNothing() {
    office.write(ws -> ws.setRoot("visit", new NewVisit()));
    older(
        it -> {
          it.notes = "gas leak";
          it.tags.add("urgent");
        });
    newer(
        it -> {
          assertThat(it.findings).isEqualTo("gas leak");
          it.labels.add("seen");
        });
    newer(it -> assertThat(it.labels).containsExactly("urgent", "seen"));
  }

  @Test
  void anOfflineWriteUnderANameThatWasMeanwhileReplacedIsSetAside() {
    older(it -> it.notes = "to do");
    Office.Laptop tablet = olderTabletAway();
    tablet.store.write(ws -> LastYear.visit(ws).notes = "gas leak");
    newer(it -> it.findings = "all fine");
    tablet.reconnect();

    assertThat(tablet.store.setAside()).hasSize(1);
    newer(it -> assertThat(it.findings).isEqualTo("all fine"));
  }

  @Test
  void aComponentWrittenUnderBothNamesCostsOnlyItsRecord() {
    newer(
        it ->
            it.remarks.addAll(
                List.of(new ThisYear.Remark("rust", 1), new ThisYear.Remark("dent", 2))));
    older(it -> it.remarks.add(new LastYear.Remark("leak", 3)));
    older(it -> it.remarks.set(1, new LastYear.Remark("crack", 2)));
    newer(
        it -> {
          assertThat(it.remarks.get(0).wording()).isEqualTo("rust");
          assertThat(it.remarks.get(2).wording()).isEqualTo("leak");
          assertFails(
              () -> it.remarks.get(1), "NewVisit.remarks", "wording", "dent", "text", "crack");
          it.remarks.set(1, new ThisYear.Remark("dent and crack", 2));
        });
    newer(
        it ->
            assertThat(it.remarks)
                .extracting(ThisYear.Remark::wording)
                .containsExactly("rust", "dent and crack", "leak"));
  }

  @Test
  void aReplacedRecordKeepsTheComponentsThatItsClassLacks() {
    ThisYear.Check open = new ThisYear.Check("valve", false, "v.jpg");
    newer(
        it -> {
          it.main = open;
          it.round = new ThisYear.Round("Monday", open);
          it.fixed = new ThisYear.Check[] {open};
          it.byPlace.put("roof", open);
          it.checks.addAll(List.of(open, open));
        });
    LastYear.Check ticked = new LastYear.Check("valve", true);
    Consumer<OldVisit> tick =
        it -> {
          it.main = ticked;
          it.round = new LastYear.Round("Friday", ticked);
          it.fixed[0] = ticked;
          it.byPlace.put("roof", ticked);
          it.checks.set(0, ticked);
          it.checks.add(0, new LastYear.Check("fan", false));
        };
    older(tick);

    ThisYear.Check done = new ThisYear.Check("valve", true, "v.jpg");
    newer(
        it -> {
          assertThat(List.of(it.main, it.round.first(), it.fixed[0], it.byPlace.get("roof")))
              .containsOnly(done);
          assertThat(it.checks).containsExactly(new ThisYear.Check("fan", false, null), done, open);
        });
  }

  @Test
  void aRecordReplacedOfflineKeepsItsUnknownComponentThroughLaterCommitsAndAMerge() {
    newer(it -> it.checks.addAll(List.of(photographed("belt"), photographed("oil"))));
    Office.Laptop tablet = olderTabletAway();
    try (Workspace ws = tablet.store.workspace()) {
      List<LastYear.Check> checks = LastYear.visit(ws).checks;
      checks.set(1, new LastYear.Check("oil", true));
      ws.commit();
      checks.add(0, checks.remove(1));
      ws.commit();
    }
    newer(it -> it.surveyor = "Ada");
    tablet.reconnect();
    newer(
        it ->
            assertThat(it.checks)
                .containsExactly(new ThisYear.Check("oil", true, "oil.jpg"), photographed("belt")));
  }

  @Test
  void removingOrMovingARecordGivesItsUnknownComponentToNoOther() {
    newer(it -> it.checks.addAll(List.of(photographed("belt"), photographed("valve"))));
    older(
        it -> {
          it.checks.remove(1);
          it.checks.add(new LastYear.Check("brakes", false));
        });
    older(it -> Collections.swap(it.checks, 0, 1));
    newer(
        it ->
            assertThat(it.checks)
                .containsExactly(new ThisYear.Check("brakes", false, null), photographed("belt")));
  }

  @Test
  void aCommitThatMightEraseAnUnknownComponentIsRefused() {
    newer(
        it -> {
          it.checks.add(photographed("belt"));
          it.spare.add(photographed("belt"));
        });
    LastYear.Check ticked = new LastYear.Check("belt", true);
    assertFails(
        () -> older(it -> it.checks = List.of(ticked)), visitName(), "OldVisit.checks", "List.set");
    assertFails(
        () ->
            older(
                it -> {
                  it.checks.clear();
                  it.checks.add(ticked);
                }),
        "OldVisit.checks");
    assertFails(() -> older(it -> it.spare = Set.of(ticked)), "OldVisit.spare");
    newer(it -> assertThat(it.checks).containsExactly(photographed("belt")));
  }

  @Test
  void anObjectOfAnUnknownSubclassFailsOnlyWhenItIsUsed() {
    newer(it -> it.machines.addAll(List.of(new ThisYear.NewTurbine(), new ThisYear.NewPump())));
    long turbine = office.read(ws -> ws.idOf(ThisYear.visit(ws).machines.get(0)).orElseThrow());
    Office.Laptop tablet = olderTabletAway();
    tablet.store.write(
        ws -> {
          List<LastYear.OldMachine> machines = LastYear.visit(ws).machines;
          assertThat(machines).hasSize(2);
          assertFails(
              () -> machines.get(0).name.length(), "object " + turbine + " ", "yearly.Turbine");
          machines.remove(1);
          machines.add(0, new LastYear.OldMachine());
        });
    tablet.reconnect();
    newer(
        it ->
            assertThat(it.machines)
                .hasExactlyElementsOfTypes(ThisYear.NewMachine.class, ThisYear.NewTurbine.class));
  }

  @Test
  void aSetStaysUsableThoughItCannotHashAnObjectOfAnUnknownSubclass() {
    newer(it -> it.idle.add(new ThisYear.NewTurbine()));
    older(
        it -> {
          it.idle.add(new LastYear.OldPump());
          assertFails(() -> it.idle.iterator().next(), "OldVisit.idle", "yearly.Turbine");
        });
    newer(
        it ->
            assertThat(it.idle)
                .hasExactlyElementsOfTypes(ThisYear.NewTurbine.class, ThisYear.NewPump.class));
  }

  @Test
  void aKeptArrayKeepsAnUnknownComponentThroughSeveralCommits() {
    newer(it -> it.fixed = new ThisYear.Check[] {photographed("belt")});
    try (Holdfast desk = office.desk();
        Workspace ws = desk.workspace()) {
      LastYear.Check[] fixed = LastYear.visit(ws).fixed;
      fixed[0] = new LastYear.Check("belt", true);
      ws.commit();
      fixed[0] = new LastYear.Check("fan belt", true);
      ws.commit();
    }
    newer(
        it ->
            assertThat(it.fixed).containsExactly(new ThisYear.Check("fan belt", true, "belt.jpg")));
  }

  @Test
  void reflectionCanOverwriteAStrayValue() {
    older(it -> it.hours = "many");
    newer(
        it ->
            assertThatCode(() -> NewVisit.class.getDeclaredField("hours").set(it, 3))
                .doesNotThrowAnyException());
    newer(it -> assertThat(it.hours).isEqualTo(3));
  }

  @Test
  void aRenamedClassCostsOnlyItsEntry() {
    newer(it -> it.documents.put("new", new ThisYear.NewLicence()));
    older(
        it -> {
          it.documents.put("old", new LastYear.OldPermit());
          assertThat(it.documents.keySet()).containsExactly("new", "old");
          assertFails(() -> it.documents.get("new"), "OldVisit.documents", "yearly.Licence");
          assertFails(() -> it.documents.forEach((key, value) -> {}), "yearly.Licence");
        });
    newer(
        it ->
            assertThat(it.documents.values())
                .hasSize(2)
                .hasOnlyElementsOfType(ThisYear.NewLicence.class));
  }

  @Test
  void anUnknownRecordOrConstantCostsOnlyItsElement() {
    newer(
        it -> {
          it.samples.addAll(List.of(new ThisYear.Coolant(90), new ThisYear.Lubricant(1)));
          it.grades = List.of(ThisYear.Grade.GOOD, ThisYear.Grade.CONDEMNED);
          it.gradesSeen = EnumSet.of(ThisYear.Grade.CONDEMNED);
        });
    String visit = visitName();
    older(
        it -> {
          assertFails(() -> it.samples.get(0), visit, "Coolant");
          assertFails(() -> it.grades.stream().toList(), visit, "CONDEMNED");
          assertThat(it.samples.remove(new LastYear.Oil(1))).isTrue();
          it.samples.add(0, new LastYear.Oil(2));
          it.grades = new ArrayList<>(it.grades);
          it.grades.remove(0);
          it.gradesSeen.add(LastYear.Grade.GOOD);
        });
    newer(
        it -> {
          assertThat(it.samples)
              .containsExactly(new ThisYear.Lubricant(2), new ThisYear.Coolant(90));
          assertThat(it.grades).containsExactly(ThisYear.Grade.CONDEMNED);
          assertThat(it.gradesSeen).containsOnly(ThisYear.Grade.CONDEMNED, ThisYear.Grade.GOOD);
        });
  }

  @Test
  void aRollbackRestoresAKeptListWithAnUnknownElement() {
    newer(it -> it.samples.add(new ThisYear.Coolant(90)));
    try (Holdfast desk = office.desk();
        Workspace ws = desk.workspace()) {
      List<LastYear.Sample> samples = LastYear.visit(ws).samples;
      samples.clear();
      ws.rollback();
      samples.add(new LastYear.Oil(1));
      ws.commit();
    }
    newer(
        it ->
            assertThat(it.samples)
                .containsExactly(new ThisYear.Coolant(90), new ThisYear.Lubricant(1)));
  }

  @Test
  void aFallbackClassKeepsTheStoredTypeAndTheUnknownFields() {
    newer(
        it -> {
          it.tools.add(new ThisYear.NewDrone());
          it.attachments.addAll(
              List.of(new ThisYear.Recording("hum", 5), new ThisYear.Recording("knock", 7)));
        });
    older(
        it -> {
          assertThat(it.tools.get(0)).isInstanceOf(LastYear.OldOtherTool.class);
          it.tools.get(0).name = "Bee";
          assertThat(it.attachments.get(0)).isEqualTo(new LastYear.OtherAttachment("hum"));
          it.attachments.set(1, new LastYear.OtherAttachment("bang"));
        });
    newer(
        it -> {
          assertThat(it.tools.get(0).name).isEqualTo("Bee");
          assertThat(((ThisYear.NewDrone) it.tools.get(0)).rotors).isEqualTo(4);
          assertThat(it.attachments)
              .containsExactly(new ThisYear.Recording("hum", 5), new ThisYear.Recording("bang", 7));
        });
  }

  @Test
  void aFallbackConstantNeverOverwritesTheNameThatItStandsFor() {
    ThisYear.Hazard gas = ThisYear.Hazard.GAS;
    ThisYear.Hazard flood = ThisYear.Hazard.FLOOD;
    newer(
        it -> {
          it.hazard = gas;
          it.hazards.addAll(List.of(gas, ThisYear.Hazard.OTHER, flood, gas));
          it.hazardsSeen.addAll(List.of(gas, flood));
          it.risks.add(new ThisYear.Risk("cellar", flood));
        });
    older(
        it -> {
          assertThat(it.hazard).isEqualTo(LastYear.Hazard.OTHER);
          it.hazards.remove(0);
          it.hazards.add(LastYear.Hazard.FIRE);
          it.hazardsSeen.add(LastYear.Hazard.FIRE);
          it.worst = it.risks.get(0);
          it.risks.set(0, new LastYear.Risk("basement", it.worst.hazard()));
        });
    newer(
        it -> {
          assertThat(it.hazard).isEqualTo(gas);
          assertThat(it.hazards)
              .containsExactly(ThisYear.Hazard.OTHER, flood, gas, ThisYear.Hazard.FIRE);
          assertThat(it.hazardsSeen).containsOnly(gas, flood, ThisYear.Hazard.FIRE);
          assertThat(it.worst).isEqualTo(new ThisYear.Risk("cellar", flood));
          assertThat(it.risks).containsExactly(new ThisYear.Risk("basement", flood));
        });
    assertFails(() -> older(it -> it.hazards = List.of(LastYear.Hazard.OTHER)), "OldVisit.hazards");
    older(it -> it.hazard = LastYear.Hazard.FIRE);
    newer(it -> assertThat(it.hazard).isEqualTo(ThisYear.Hazard.FIRE));
  }

  @Test
  void aStrayValueCostsOnlyItsFieldAndCanBeOverwritten() {
    older(
        it -> {
          it.state = "half open";
          it.hours = "many";
        });
    String visit = visitName();
    Office.Laptop laptop = office.laptopAwayWith(ThisYear::visit, Office.MANUAL);
    laptop.store.write(
        ws -> {
          NewVisit it = ThisYear.visit(ws);
          it.surveyor = "Ada";
          assertFails(() -> it.state.name(), visit + ":", "NewVisit.state", "half open");
          assertFails(() -> it.hours++, visit + ":", "NewVisit.hours", "many");
        });
    laptop.reconnect();
    older(
        it ->
            assertThat(List.of(it.inspector, it.state, it.hours))
                .containsExactly("Ada", "half open", "many"));

    newer(
        it -> {
          it.state = null;
          it.hours = 0;
        });
    newer(
        it -> {
          assertThat(it.state).isNull();
          assertThat(it.hours).isZero();
        });
  }

  private static ThisYear.Check photographed(String item) {
    return new ThisYear.Check(item, false, item + ".jpg");
  }
}
