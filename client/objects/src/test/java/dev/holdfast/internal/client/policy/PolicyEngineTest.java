package dev.holdfast.internal.client.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.HoldfastException;
import dev.holdfast.Policy;
import dev.holdfast.PolicyContext;
import dev.holdfast.PolicyRule;
import dev.holdfast.internal.client.NetworkMeter;
import dev.holdfast.internal.client.PolicyFiles;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PolicyEngineTest implements PolicyEngine.Controls {
  private final SimulatedClock clock = new SimulatedClock();
  private final SimulatedScheduler scheduler = new SimulatedScheduler(clock, 1);
  private final List<String> done = new ArrayList<>();
  private final Policy noting =
      Policy.none().withAction("note", (context, words) -> done.addAll(words));
  private PolicyEngine engine;
  @TempDir Path directory;

  @Override
  public void adopt(PolicyContext context) {}

  @Override
  public void prefetch(int objects) {
    done.add("prefetch " + objects);
  }

  @Override
  public void swapOut(int percent) {
    done.add("swap " + percent);
  }

  private Policy file(String text) throws IOException {
    return noting.withFile(Files.writeString(directory.resolve("my.policy"), text));
  }

  private void start(Policy policy) {
    engine = new PolicyEngine(policy, this, scheduler.lane("policy"), clock);
    engine.start();
  }

  private void set(String property, Object value, int thenSeconds) {
    engine.set(property, value);
    scheduler.advance(Duration.ofSeconds(thenSeconds));
  }

  @ParameterizedTest
  @CsvSource({
    "a.b, a.b, true",
    "a.b, a.bc, false",
    "a, a.b, false",
    "a.*, a.b.c, true",
    "a.*, a, false",
    "*, a.b, true",
    "a.*.c, a.b.c, true",
    "a.*.c, a.b.b.c, false"
  })
  void aStarStandsForOnePartOrAtTheEndForAll(String pattern, String event, boolean matches) {
    assertThat(EventNames.matches(pattern, event)).isEqualTo(matches);
  }

  @Test
  void rulesActByPriority() throws IOException {
    start(file("rule low\non net.*\ndo note low\nrule high\non net.up\npriority 2\ndo note high"));
    engine.fire("net.up");
    set("net.speed", 1, 1);
    set("net.speed", 1.0, 1);
    assertThat(done).containsExactly("high", "low", "low");
  }

  @Test
  void aConditionThatFlapsChangesNothingUntilItHasSettled() throws IOException {
    start(file("rule steady\nwhen up = true\nsettle 5s\ndo note up\ndo fetch-size 9"));
    for (int i = 0; i < 10; i++) {
      set("up", i % 2 == 0, 4);
    }
    assertThat(done).isEmpty();
    set("up", true, 6);
    set("up", false, 4);
    assertThat(engine.get("fetch.size")).isEqualTo(9L);
    set("up", false, 2);
    assertThat(engine.get("fetch.size")).isNull();
    assertThat(done).containsExactly("up");
  }

  @Test
  void rulesThatChaseEachOtherOrFailDoNotStopTheOthers() {
    start(
        noting
            .withAction(
                "fail",
                (context, words) -> {
                  throw new IllegalStateException("as the test wants");
                })
            .withRule(PolicyRule.named("echo").on("ping").then("fire", "ping"))
            .withRule(PolicyRule.named("last").on("end").then("fail").then("note", "end")));
    engine.fire("ping");
    engine.fire("end");
    scheduler.runUntilIdle();
    assertThat(done).containsExactly("end");
  }

  @Test
  void theDefaultsFollowWhatIsMeasured() {
    NetworkMeter meter = new NetworkMeter();
    start(Policy.defaults());
    meter.showIn(engine);
    meter.answered(100, Duration.ofMillis(200).toNanos());
    meter.answered(20_000, Duration.ofMillis(1_200).toNanos());
    set("heap.freePercent", 9, 6);
    assertThat(
            List.of(
                engine.get("network.roundTripMillis"),
                engine.get("network.bytesPerSecond"),
                engine.get("network.bytes"),
                engine.get("fetch.size")))
        .containsExactly(200.0, 20_000.0, 20_100L, 50L);
    assertThat(done).containsExactly("swap 50");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      do note x                           | line 1: expected "rule NAME"
      rule a;do format-disk               | line 2: there is no action "format-disk"
      rule a;;wehn x = 1                  | line 3: expected rule, on, when
      rule a;when x < fast                | line 2: only a number can follow <
      rule a;when x = 1 or y = 2          | line 2: a condition is written
      rule a;when x = 1 and               | line 2: a condition is written
      rule a;settle 5                     | line 2: "5" is not a time
      rule a;do fetch-size 0              | line 2: "0" is not a whole number from 1
      rule a;do swap-out                  | line 2: this action is written "swap-out PERCENT"
      rule a;do note "open                | line 2: a quote is not closed
      rule a;do note “two words”          | line 2: "“two" starts with a curly quote
      rule a;on net..up                   | line 2: "net..up" is not a pattern
      rule a;on x;do pause-sync           | line 1: the rule "a" waits for events
      rule a;priority 1;priority 2        | line 3: "priority" is given twice
      rule a;do note x;rule a             | line 3: the rule "a" is there twice
      rule a;do note x;rule b;on x        | line 3: the rule "b" has no "do"
      """)
  void aMistakeInAFileIsReportedWithItsLine(String lines, String message) {
    assertThatThrownBy(() -> file(lines.replace(';', '\n')))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("my.policy, " + message);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aFileMayHaveAMarkCommentsAndWindowsLineEnds(String charset) throws IOException {
    String text =
        "\ufeff# Règles\r\n\r\nrule a # first\r\n\twhen x>=1 and y!=z\r\n do note \"café #1\"";
    start(noting.withFile(Files.write(directory.resolve("saved.policy"), text.getBytes(charset))));
    set("x", 1, 1);
    assertThat(done).containsExactly("café #1");
  }

  @Test
  void aFileMayBeGzippedAndHaveNoBreakSpacesBetweenWords() throws IOException {
    Path file = directory.resolve("mes règles.policy.gz");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
      String text = "rule_a_\n__when x_>= 1_# one\n do note_\"a_b\"_c\n_";
      out.write(text.replace('_', '\u00a0').getBytes(StandardCharsets.UTF_16));
    }
    assertThat(PolicyFiles.read(file, Set.of("note")))
        .singleElement()
        .satisfies(rule -> assertThat(rule.name()).isEqualTo("a"))
        .satisfies(
            rule -> assertThat(rule.actions()).containsExactly(List.of("note", "a\u00a0b", "c")));
  }

  @ParameterizedTest
  @CsvSource({"on x, patterns", "do note x, actions", "when x = 1, conditions"})
  void aRuleHasAHundredPartsOfEachKindAtMost(String line, String parts) {
    assertThatThrownBy(() -> file("rule a\n" + (line + "\n").repeat(101)))
        .hasMessageContaining("line 102: a rule has at most 100 " + parts);
  }

  @Test
  void aFileHasAThousandRulesAtMost() throws IOException {
    StringBuilder full = new StringBuilder("rule a\n" + "on x\ndo note x\n".repeat(100));
    for (int i = 1; i < 1_000; i++) {
      full.append("rule r").append(i).append("\ndo note x\n");
    }
    assertThat(file(full.toString()).rules()).hasSize(1_000);
    assertThatThrownBy(() -> file(full + "rule b")).hasMessageContaining("at most 1000 rules");
  }

  @Test
  void aLegacyCodePageIsRefusedWithItsLine() throws IOException {
    Path file =
        Files.write(
            directory.resolve("old.policy"),
            "rule a\ndo note café\n".getBytes(StandardCharsets.ISO_8859_1));
    assertThatThrownBy(() -> noting.withFile(file)).hasMessageContaining("line 2: byte 0xE9");
  }

  @Test
  void anEventThatComesWhileAConditionSettlesCountsAfterwards() throws IOException {
    start(file("rule back\non up\nwhen up = true\nsettle 5s\ndo note back"));
    set("up", true, 6);
    assertThat(done).containsExactly("back");
    set("up", false, 6);
    assertThat(done).containsExactly("back");
  }
}
