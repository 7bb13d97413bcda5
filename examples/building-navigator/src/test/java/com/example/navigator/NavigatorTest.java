package com.example.navigator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Holdfast;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NavigatorTest {
  @TempDir Path directory;
  private Holdfast store;
  private Commands commands;

  @BeforeEach
  void open() {
    store = Holdfast.open(directory);
    commands = new Commands(new Navigator(store));
  }

  @AfterEach
  void close() {
    store.close();
  }

  /** Returns the answer to the last line. */
  private String run(String... lines) {
    String answer = "";
    for (String line : lines) {
      answer = commands.run(line);
    }
    return answer;
  }

  private void restart() {
    close();
    open();
  }

  @Test
  void walksByNumberAndByPartOfAName() {
    assertThat(run("go 2", "  go   LOFT "))
        .isEqualTo("Sail Loft (Boathouse, floor 2)\n  1. Ladder to Workshop");
  }

  @Test
  void changesOutliveTheProgram() {
    run("add room Cellar", "go cellar", "add door loft", "remove door hall");
    restart();

    assertThat(run("look")).doesNotContain("Cellar");
    assertThat(run("go workshop", "go loft", "go cellar"))
        .isEqualTo("Cellar (Boathouse, floor 1)\n  1. Door to Sail Loft");
  }

  @Test
  void aDemolishedRoomAndItsThreeDoorsAreCollected() {
    run("remove room workshop");
    restart();

    assertThat(run("gc")).isEqualTo("Objects reclaimed: 4");
    assertThat(run("rooms")).isEqualTo("* Hall\n  Kitchen\n  Sail Loft");
  }

  @Test
  void aVisitorWhoseRoomIsDemolishedIsSentToTheEntrance() {
    run("go kitchen");
    new Navigator(store).removeRoom("kitchen");

    assertThatThrownBy(() -> run("add room Larder")).hasMessageContaining("back in Hall");
    assertThat(run("rooms")).isEqualTo("* Hall\n  Workshop\n  Sail Loft");
  }

  @Test
  void leavesAStoreWithOtherDataAlone() {
    store.write(
        ws -> {
          ws.setRoot("campus", null);
          ws.setRoot("other", 1);
        });

    assertThatThrownBy(() -> new Navigator(store)).hasMessageContaining("other data");
  }

  @ParameterizedTest
  @CsvSource({
    "dance, is no command",
    "go, Usage: go ROOM",
    "look up, Usage: look",
    "go 3, no door 3",
    "go loft, No door here",
    "go h, fits 2 rooms",
    "add room hall, already",
    "add room 7, door's number",
    "add door hall, already",
    "add door attic, no room",
    "remove room hall, entrance",
    "remove room kitchen, standing"
  })
  void refusesAndChangesNothing(String line, String words) {
    String before = run("go kitchen") + run("rooms");

    assertThatThrownBy(() -> run(line)).isInstanceOf(Refusal.class).hasMessageContaining(words);
    assertThat(run("look") + run("rooms")).isEqualTo(before);
  }
}
