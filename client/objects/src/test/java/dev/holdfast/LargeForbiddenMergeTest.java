package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A commit that must not be merged may have read more than an outbox could keep. */
@Timeout(300)
class LargeForbiddenMergeTest {
  @RegisterExtension final Office office = new Office();

  @Persistent
  static class Folio {
    String front = "f".repeat(490);
    String back = "b".repeat(490);
    String margin = "m".repeat(490);
    final Map<String, String> marks = new HashMap<>();
  }

  @Persistent
  static class Codex {
    final List<Folio> folios = new ArrayList<>();
    long letters;
  }

  private static Codex codex(Workspace ws) {
    return ws.root("codex", Codex.class);
  }

  private Office.Laptop awayWith(int folios) {
    office.write(
        ws -> {
          Codex codex = new Codex();
          Stream.generate(Folio::new).limit(folios).forEach(codex.folios::add);
          ws.setRoot("codex", codex);
        });
    return office.laptopAwayWith(LargeForbiddenMergeTest::codex, Office.MANUAL);
  }

  private static void countLetters(Workspace ws) {
    ws.forbidMerging();
    Codex codex = codex(ws);
    for (Folio folio : codex.folios) {
      codex.letters +=
          folio.front.length() + folio.back.length() + folio.marks.getOrDefault("red", "").length();
    }
  }

  @Test
  void theValuesThatItReadMayPassTheLimitOfACommit() {
    Office.Laptop laptop = awayWith(40_000);
    laptop.store.write(
        ws -> {
          countLetters(ws);
          codex(ws).folios.forEach(folio -> codex(ws).letters += folio.margin.length());
        });
    assertThat(laptop.store.<Long>read(ws -> codex(ws).letters)).isEqualTo(40_000L * 1_470);
  }

  @Test
  void packedUsesConflictOverExactlyTheirParts() {
    Office.Laptop laptop = awayWith(3_000);
    laptop.store.write(LargeForbiddenMergeTest::countLetters);
    office.write(
        ws -> {
          codex(ws).folios.get(2_999).margin = "unread";
          codex(ws).folios.get(2_998).marks.put("blue", "unread");
        });
    laptop.reconnect();
    assertThat(office.<Long>read(ws -> codex(ws).letters)).isEqualTo(3_000 * 980);

    laptop.wire.cut();
    laptop.store.write(LargeForbiddenMergeTest::countLetters);
    laptop.restartOffline(Office.MANUAL);
    office.write(
        ws -> {
          codex(ws).folios.get(1_500).back = "scraped";
          codex(ws).folios.get(2_999).marks.put("red", "new");
        });
    laptop.reconnect();
    assertThat(laptop.store.setAside().get(0).conflicts())
        .extracting(MergeConflict::type, MergeConflict::place, MergeConflict::theirs)
        .containsExactly(
            tuple("Folio", "back", Value.of("scraped")),
            tuple("Folio", "marks[\"red\"]", Value.of("new")));
  }

  @Test
  void listsABoundedNumberOfConflicts() {
    Office.Laptop laptop = awayWith(1_200);
    laptop.store.write(LargeForbiddenMergeTest::countLetters);
    office.write(ws -> codex(ws).folios.forEach(folio -> folio.back = ""));
    laptop.reconnect();
    assertThat(laptop.store.setAside().get(0).conflicts()).hasSize(1_000);
  }
}
