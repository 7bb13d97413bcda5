package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Checkout;
import dev.holdfast.internal.fixture.Child;
import dev.holdfast.internal.fixture.Outcome;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.protocol.http.Request;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The example's jar, run as a user runs it. */
class NavigatorIT {
  @TempDir Path home;

  private Outcome navigate(String place, String token, String script) throws Exception {
    try (Child child = start(token, script, place)) {
      return child.await();
    }
  }

  private Child start(String token, String script, String... arguments) throws Exception {
    Path jar = Checkout.root().resolve("examples/building-navigator/target/navigator.jar");
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    ProcessBuilder builder =
        new ProcessBuilder(java, "-XX:TieredStopAtLevel=1", "-jar", jar.toString());
    builder.command().addAll(List.of(arguments));
    builder.environment().keySet().removeIf(name -> name.matches("_?(JDK_)?JAVA_.*OPTIONS"));
    builder.environment().put("HOLDFAST_TOKEN", token);
    Child child = new Child(builder, Files.createTempDirectory(home, "run").resolve("output"));
    child.input().write(script.getBytes(StandardCharsets.UTF_8));
    child.input().flush();
    return child;
  }

  @Test
  void runsEmbeddedAndAScriptStopsAtItsFirstFailure() throws Exception {
    String house = home.resolve("house").toString();

    Outcome first = navigate(house, "", "# A comment\nadd room Cellar\ngo attic\nadd room Box\n");
    Outcome second = navigate(house, "", "rooms\nquit\nnonsense\n");

    assertThat(first.exitCode()).isEqualTo(1);
    assertThat(first.out().lines()).containsExactly("Built Cellar.");
    assertThat(first.err().lines()).containsExactly("No door here leads to \"attic\". Try: look");
    assertThat(second.exitCode()).isZero();
    assertThat(second.out()).contains("Cellar").doesNotContain("Box");
  }

  @Test
  void walksAndChangesTheDemoAndKeepsTheFieldsThatItLacks() throws Exception {
    try (UserAccount account = new UserAccount(home)) {
      ServerProcess server = account.serve(home.resolve("data"), "--demo");
      String demo = server.url() + "/api/v1/services/demo";

      Outcome built = navigate(demo, server.token(), "add room Kiosk\ngo kiosk\ngo 1\n");
      String export = account.run("export", "demo").out();
      Outcome removed = navigate(demo, server.token(), "remove room kiosk\n");

      assertThat(built.err()).isEmpty();
      assertThat(built.out()).contains("Kiosk (Library, floor 1)", "Walkway to Science Hall Lobby");
      assertThat(export).contains("\"name\":\"Kiosk\"");
      assertThat(export.lines().filter(line -> line.contains("\"Library Lobby\"")))
          .singleElement()
          .asString()
          .contains("\"capacity\":80");
      assertThat(removed.out().lines()).containsExactly("Demolished Kiosk.");
      // The demo's own 32 and, once history lets them go, the kiosk and its door.
      server.json("PUT", "/services/demo/commits/settings", "{'keepSeconds': 0}");
      assertThat(account.run("gc", "demo").out()).contains("Reclaimed 34 of 329 objects");
    }
  }

  @Test
  void twoNavigatorsEditOfflineAreKilledAndConvergeThoughARelinkedRoomWasCut() throws Exception {
    try (UserAccount account = new UserAccount(home)) {
      ServerProcess server = account.serve(home.resolve("data"));
      server.api().call(Request.of("PUT", "/services/quay"));
      String quay = server.url() + "/api/v1/services/quay";
      String token = server.token();
      String[] one = {quay, home.resolve("first").toString()};
      String[] other = {quay, home.resolve("second").toString()};
      assertThat(navigate(quay, token, "look\n").out()).contains("Hall");
      assertThat(finish(token, "pin\n", one)).contains("Pinned Boathouse.");
      assertThat(finish(token, "pin\n", other)).contains("Pinned Boathouse.");
      server.process().close();

      try (Child first = start(token, "add door loft\nadd room Cellar\nstatus\n", one);
          Child second = start(token, "add room Porch\ngo porch\nadd room Pier\nstatus\n", other)) {
        first.awaitOutput("Offline. Commits waiting: 2");
        second.awaitOutput("Offline. Commits waiting: 2");
      }
      assertThat(finish(token, "rooms\n", other)).contains("Pier").doesNotContain("Cellar");

      account.serve(home.resolve("data"), "--port", Integer.toString(server.url().getPort()));
      assertThat(navigate(quay, token, "remove room loft\ngc\n").out())
          .contains("Demolished Sail Loft.");
      for (String[] laptop : List.of(one, other, one)) {
        assertThat(finish(token, "sync\n", laptop).strip()).isEqualTo("Online. Commits waiting: 0");
      }

      String tour = "look\nrooms\ngo loft\ngo hall\ngo porch\n";
      assertThat(navigate(quay, token, tour).out())
          .contains(
              "Door to Cellar", "Door to Porch", "Door to Pier", "Sail Loft (Boathouse, floor 2)")
          .doesNotContain("Ladder")
          .isEqualTo(finish(token, tour, one))
          .isEqualTo(finish(token, tour, other));
      assertThat(account.run("verify", "quay").exitCode()).isZero();
    }
  }

  private String finish(String token, String script, String... arguments) throws Exception {
    try (Child child = start(token, script, arguments)) {
      Outcome outcome = child.await();
      assertThat(outcome.err()).isEmpty();
      return outcome.out();
    }
  }
}
