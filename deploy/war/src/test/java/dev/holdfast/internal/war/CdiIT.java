package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertAll;

import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.Sample;
import dev.holdfast.internal.war.fixture.SampleApplicationTest;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.logging.Logger;
import org.glassfish.embeddable.CommandResult;
import org.junit.jupiter.api.Test;

/** Each deployment takes seconds, so each test checks all that its configuration can show. */
class CdiIT extends SampleApplicationTest {
  /** A scenario of the sample, how it ends, and the lines that are stored after it. */
  private record Rule(String behaviour, String scenario, String ending, String stored) {}

  private static final List<Rule> RULES =
      List.of(
          new Rule("a return commits", "return", "returned", "[a]"),
          new Rule("a checked exception rolls back", "checked", "IOException", "[]"),
          new Rule("an unchecked one rolls back", "unchecked", "NumberFormatException", "[]"),
          new Rule("an error rolls back", "error", "AssertionError", "[]"),
          new Rule("a failed commit rolls back", "unstorable", "MappingException", "[]"),
          new Rule("nested units commit together", "nested", "returned", "[outer, inner]"),
          new Rule("an inner unit commits nothing", "outer-throws", "IOException", "[]"),
          new Rule("an inner failure dooms the whole", "inner-caught", "HoldfastException", "[]"),
          new Rule("the next unit starts afresh", "after-failure", "returned", "[recovered]"),
          new Rule("a conflict is not retried", "conflict", "ConflictException", "[theirs]"),
          new Rule("the caller can retry", "conflict-again", "returned", "[theirs, mine]"),
          new Rule("earlier changes join the unit", "before", "returned", "[loose, a]"),
          new Rule("a request can commit by itself", "by-hand", "returned", "[loose]"));

  @Test
  void embeddedStoreFollowsTheRulesAndLeavesNoThreadAndItsDataToTheNextDeployment()
      throws Exception {
    System.setProperty("holdfast.client.directory", directory.toString());
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    List<Thread> started;
    try (Sample sample = plainSample().without("OwnStore").without("Tuning").deploy()) {
      expectRules(sample.api());
      expectLooseChangesRolledBackWithAWarning(sample.api());
      sample.api().post("/return", "").expect(200);
      started = storeThreadsBesides(before);
    }
    expectEnded(started);
    expectEnded(storeThreadsBesides(before));
    assertThat(started).isNotEmpty();

    // The application's own producer needs no setting, and finds the directory unlocked.
    System.clearProperty("holdfast.client.directory");
    System.setProperty("sample.directory", directory.toString());
    try (Sample sample = plainSample().deploy()) {
      assertThat(sample.api().post("/return", "").body()).isEqualTo("returned [a, a]");
    }
    expectEnded(storeThreadsBesides(before));
  }

  @Test
  void connectsAtFirstUseWithTheOptionsBeanAndDeregistersAtUndeploy() throws Exception {
    System.setProperty("holdfast.client.url", service.url());
    System.setProperty("holdfast.client.token", server.adminToken());
    service.delete("").expect(204);
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    try (Sample sample = plainSample().without("OwnStore").deploy()) {
      sample.api().get("/").expect(500);
      service.put("", "{}").expect(201);

      expectRules(sample.api());
      service.get("/roots/page").expect("/objects/0/fields/lines", "['loose']");
      assertThat(service.get("/replicas").each("/replicas", "/name"))
          .containsExactly("tuned sample");
    }
    service.get("/replicas").expect("/replicas", "[]");
    expectEnded(storeThreadsBesides(before));
  }

  @Test
  void deploymentWithoutAStoreFailsAndNamesTheSettings() throws Exception {
    CommandResult result = plainSample().without("OwnStore").deployByCommand(directory);

    assertThat(result.getExitStatus()).isEqualTo(CommandResult.ExitStatus.FAILURE);
    assertThat(result.getOutput()).contains("Holdfast has no store", "HOLDFAST_CLIENT_URL");
  }

  private Sample plainSample() {
    return server.sample().withoutJpaAndSettings();
  }

  private static void expectRules(Api sample) {
    assertAll(RULES.stream().map(rule -> () -> expectRule(sample, rule)));
  }

  private static void expectRule(Api sample, Rule rule) {
    sample.delete("/").expect(200);
    assertThat(sample.post("/" + rule.scenario(), "").body())
        .as("%s, in the workspace", rule.behaviour())
        .isEqualTo(rule.ending() + " " + rule.stored());
    assertThat(sample.get("/").body())
        .as("%s, in the store", rule.behaviour())
        .isEqualTo(rule.stored());
  }

  private static void expectLooseChangesRolledBackWithAWarning(Api sample) throws Exception {
    BlockingQueue<String> warnings = new LinkedBlockingQueue<>();
    Logger log = Logger.getLogger("dev.holdfast.cdi");
    log.setFilter(entry -> warnings.add(entry.getMessage()));
    try {
      sample.delete("/").expect(200);
      assertThat(sample.post("/read", "").body()).isEqualTo("returned []");
      assertThat(sample.post("/outside", "").body()).isEqualTo("returned [loose]");

      assertThat(warnings.poll(1, TimeUnit.MINUTES)).contains("uncommitted changes");
      assertThat(sample.post("/read", "").body()).isEqualTo("returned []");
      assertThat(warnings).isEmpty();
    } finally {
      log.setFilter(null);
    }
  }

  /** The server has threads of the same names, but not with the sample's class loader. */
  private static List<Thread> storeThreadsBesides(Set<Thread> before) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !before.contains(thread))
        .filter(thread -> thread.getName().matches("(?i).*(holdfast|exodus|xodus).*"))
        .filter(thread -> !isServers(thread))
        .toList();
  }

  private static boolean isServers(Thread thread) {
    ClassLoader loader = thread.getContextClassLoader();
    try {
      return loader != null
          && loader.getResource("dev/holdfast/internal/server/Settings.class") != null;
    } catch (IllegalStateException undeployed) {
      return false;
    }
  }

  private static void expectEnded(List<Thread> threads) throws InterruptedException {
    for (Thread thread : threads) {
      thread.join(10_000);
      assertThat(thread.isAlive()).as("%s is alive", thread).isFalse();
    }
  }
}
