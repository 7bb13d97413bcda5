package dev.holdfast.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UsageTest extends CommandTest {
  @ParameterizedTest
  @CsvSource({
    "improt, did you mean import",
    "gc, SERVICE",
    "model shop --least=-1, no model version",
    "import shop, FILE",
    "query shop --in a --under b, either --in or --under",
    "query shop --format xlsx, use jsonl or csv",
    "query shop --format csv --count, no --count",
    "query shop --limit=-1, --limit must be",
    "query shop --limit 0, --limit must be",
    "query shop --param s, NAME=TEXT",
    "query shop --param s:=A-1, leave out the colon",
    "query shop --param s=1 --param s=2, has a value already",
    "query shop --as-of 2030-01-31, names no state",
    "undo shop, SEQ",
    "undo shop last, is no commit",
    "log shop 3 --object 4, neither --object",
    "log shop --object 4 --after 2, use --before",
    "log shop --limit 0, --limit must be",
    "tag shop 1st, starting with a letter",
    "tag shop --delete, takes a TAG",
    "history shop --keep 7, like 90s",
    "history shop --keep 9999999999d, at most 36600 days",
    "erase shop seven, seven",
    "verify a b, 'b'",
    "services --frobnicate, --frobnicate",
    "serve --port http, --port",
    "serve --port 65536, 0 to 65535",
    "serve --port 0 --host=, --host is empty",
    "serve --port 0 --data=, --data is empty"
  })
  void wrongUsageExitsWithTwo(String line, String complaint) {
    assertOneLine(run(line.split(" ")), 2, complaint);
  }

  @Test
  void noArgumentsListTheCommands() {
    Outcome outcome = run();
    assertThat(outcome.exitCode()).isEqualTo(2);
    assertThat(outcome.err()).contains("serve", "services", "import", "export", "gc", "verify");
  }

  @ParameterizedTest
  @CsvSource({
    "serve, --demo",
    "services, --json",
    "import, --root",
    "export, .gz",
    "query, $id",
    "history, --keep",
    "log, --object",
    "undo, --note",
    "tag, --delete",
    "erase, last values",
    "gc, --url",
    "model, --least",
    "verify, --token"
  })
  void eachCommandExplainsItself(String command, String mention) {
    Outcome outcome = run(command, "--help");
    assertThat(outcome.exitCode()).isZero();
    assertThat(outcome.out()).contains("Usage: holdfast " + command, mention, "Exit codes");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "127.0.0.1:1",
        "ftp://127.0.0.1",
        "http://",
        "http://a b",
        "http://me:secret@127.0.0.1"
      })
  void refusesWhatIsNoServerUrl(String url) {
    Outcome outcome = run("services", "--url", url, "--token", "t");
    assertOneLine(outcome, 1, "URL");
    assertThat(outcome.err()).doesNotContain("secret");
  }
}
