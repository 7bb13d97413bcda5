package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A write in one build's stored form is not lost to a write in the other's. */
class RenamesTest {
  @RegisterExtension final Office office = new Office();

  enum OldLevel {
    LOW,
    BAD
  }

  enum NewLevel {
    LOW,
    @RenamedFrom("BAD")
    POOR
  }

  record OldNote(String text, int page) {}

  record NewNote(@RenamedFrom("text") String wording, int page) {}

  record OldPart(String name) {}

  record NewPart(String name, int count) {}

  @Persistent("renames.Sheet")
  static class OldSheet {
    String notes;
    List<String> tags = new ArrayList<>();
    OldNote main;
    List<OldNote> pages = new ArrayList<>();
    Set<OldPart> parts = new HashSet<>();
    Map<OldPart, String> shelves = new HashMap<>();
    Set<OldLevel> levels = new HashSet<>();
    ConcurrentHashMap<OldPart, String> bins = new ConcurrentHashMap<>();
  }

  @Persistent("renames.Sheet")
  static class NewSheet {
    @RenamedFrom("notes")
    String findings;

    @RenamedFrom("tags")
    List<String> labels;

    NewNote main;
    List<NewNote> pages;
    Set<NewPart> parts;
    Map<NewPart, String> shelves;
    Set<NewLevel> levels;
    ConcurrentHashMap<NewPart, String> bins;
  }

  private static OldSheet oldSheet(Workspace ws) {
    return ws.root("sheet", OldSheet.class);
  }

  private static NewSheet newSheet(Workspace ws) {
    return ws.root("sheet", NewSheet.class);
  }

  private void older(Consumer<OldSheet> work) {
    office.write(ws -> work.accept(oldSheet(ws)));
  }

  private void newer(Consumer<NewSheet> work) {
    office.write(ws -> work.accept(newSheet(ws)));
  }

  @BeforeEach
  void createSheet() {
    office.write(ws -> ws.setRoot("sheet", new OldSheet()));
  }

  @Test
  void anAssignmentErasesNoWriteThatTheProgramWasNotToldOf() {
    newer(it -> it.findings = "all fine");
    older(it -> it.notes = "gas leak");
    Consumer<Workspace> assign = ws -> newSheet(ws).findings = "checked";
    try (Holdfast desk = office.desk()) {
      TwoBuilds.assertFails(() -> desk.write(assign), "all fine", "gas leak");
      older(it -> it.notes += " and fire");
      TwoBuilds.assertFails(() -> desk.write(assign), "gas leak and fire");
      desk.write(assign);
    }
    newer(it -> assertThat(it.findings).isEqualTo("checked"));
  }

  @Test
  void norDoesItEraseSuchAWriteInARecord() {
    newer(it -> it.main = new NewNote("all fine", 1));
    older(it -> it.main = new OldNote("gas leak", 1));
    Consumer<Workspace> assign = ws -> newSheet(ws).main = new NewNote("checked", 2);
    try (Holdfast desk = office.desk()) {
      TwoBuilds.assertFails(() -> desk.write(assign), "all fine", "gas leak");
      desk.write(assign);
    }
    newer(it -> assertThat(it.main).isEqualTo(new NewNote("checked", 2)));
  }

  @Test
  void theErrorShowsTheElementsOfBothLists() {
    newer(it -> it.labels.addAll(Collections.nCopies(30, "seen")));
    older(it -> it.tags.add("gas leak"));
    TwoBuilds.assertFails(
        () -> newer(it -> it.labels.add("done")), "\"seen\", ...]", "[\"gas leak\"]");
  }

  @Test
  void offlineRemovalsMergeWithTheNewerBuildsAdditions() {
    older(
        it -> {
          it.pages.addAll(List.of(new OldNote("rust", 1), new OldNote("dent", 2)));
          it.parts.add(new OldPart("belt"));
          it.shelves.put(new OldPart("belt"), "top");
          it.levels.add(OldLevel.BAD);
        });
    Office.Laptop tablet = office.laptopAwayWith(RenamesTest::oldSheet, Office.MANUAL);
    tablet.store.write(
        ws -> {
          OldSheet it = oldSheet(ws);
          it.pages.remove(0);
          it.parts.remove(new OldPart("belt"));
          it.shelves.remove(new OldPart("belt"));
          it.levels.remove(OldLevel.BAD);
        });
    newer(
        it -> {
          it.pages.add(new NewNote("leak", 3));
          it.parts.add(new NewPart("fan", 2));
          it.shelves.put(new NewPart("fan", 2), "floor");
          it.levels.add(NewLevel.LOW);
        });
    tablet.reconnect();

    assertThat(tablet.store.setAside()).isEmpty();
    newer(
        it -> {
          assertThat(it.pages).containsExactly(new NewNote("dent", 2), new NewNote("leak", 3));
          assertThat(it.parts).containsExactly(new NewPart("fan", 2));
          assertThat(it.shelves).containsOnlyKeys(new NewPart("fan", 2));
          assertThat(it.levels).containsExactly(NewLevel.LOW);
        });
    older(it -> assertThat(it.pages.get(0).text()).isEqualTo("dent"));
  }

  @Test
  void aMapThatLoadsInAnotherOrderLosesTheRightKey() {
    List<String> names = List.of("belt", "oil", "valve", "fan", "pump");
    older(it -> names.forEach(name -> it.bins.put(new OldPart(name), name)));
    newer(it -> it.bins.remove(new NewPart("oil", 0)));
    newer(
        it -> {
          assertThat(it.bins.values()).containsOnly("belt", "valve", "fan", "pump");
          it.bins.forEach((part, name) -> assertThat(part.name()).isEqualTo(name));
        });
  }
}
