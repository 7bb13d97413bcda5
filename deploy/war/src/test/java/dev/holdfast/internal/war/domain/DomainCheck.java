package dev.holdfast.internal.war.domain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Api;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jboss.arquillian.junit5.ArquillianExtension;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The WAR on a full domain, with a JNDI data source. Its name keeps it out of the usual build. */
@ExtendWith(ArquillianExtension.class)
class DomainCheck {
  private static final int REDEPLOYS = Integer.getInteger("redeploys", 20);

  private static final List<String> STORAGES = List.of("xodus", "h2", "database");
  private static final Pattern LINK = Pattern.compile("(?:src|href)=\"([^\"#]+)\"");
  private static final String OUR_THREADS =
      "(?i).*(holdfast|exodus|xodus|mvstore|hikari|hibernate|micrometer).*";

  FullDomain domain;

  @Test
  void servesUnderAnyContextRootAndLeavesNothingBehind() throws Exception {
    int threadsAtFirst = 0;
    for (int round = 0; round <= REDEPLOYS; round++) {
      Api site = deploy(round);
      useConsole(site);
      useEveryStorage(site, round);
      if (round == 0) {
        // The measures must see a deployment, or their zeros would prove nothing.
        assertThat(domain.classLoaders()).isEqualTo(1);
        assertThat(domain.threads()).anyMatch(name -> name.matches(OUR_THREADS));
        assertThat(lockedFiles()).hasSizeGreaterThanOrEqualTo(3);
      }
      domain.undeploy();
      assertThat(lockedFiles()).isEmpty();
      threadsAtFirst = round == 0 ? domain.threads().size() : threadsAtFirst;
      if (round % 5 == 0 || round == REDEPLOYS) {
        System.out.printf(
            "after undeploy %d: %d threads, %d class loaders%n",
            round + 1, domain.threads().size(), domain.classLoaders());
      }
    }
    // The container's pools vary by a few; a thread left by each round would add twenty.
    assertThat(domain.threads())
        .noneMatch(name -> name.matches(OUR_THREADS))
        .hasSizeLessThan(threadsAtFirst + 10);
    domain.dropStaleListeners();
    long left = domain.classLoaders();
    System.out.printf("without GlassFish's stale listeners: %d class loaders%n", left);
    // The container's pools start their threads in the first, and its validator knows the last.
    assertThat(left).as("class loaders; see %s", domain.dumpHeap()).isLessThanOrEqualTo(2);
  }

  /** At "/" only once, since GlassFish then leaves a thread of its own default application. */
  private Api deploy(int round) throws Exception {
    return switch (round) {
      case 0 -> domain.deployAt("/");
      case 1 -> domain.deploy();
      default -> domain.deployAt(round % 2 == 0 ? "/apps/object-store" : "/api");
    };
  }

  private static void useConsole(Api site) {
    Matcher links = LINK.matcher(site.get("/").expect(200).body());
    assertThat(links.results().map(link -> link.group(1)))
        .contains("js/main.js")
        .allSatisfy(link -> site.get("/" + link).expect(200));
  }

  private void useEveryStorage(Api site, int round) throws IOException {
    String token = Files.readString(domain.data().resolve("admin-token")).strip();
    Api api = site.at("/api/v1").with("Authorization", "Bearer " + token);
    api.get("/health").expect(200);
    for (String storage : STORAGES) {
      Api service = api.at("/services/on-" + storage);
      service.put("", "{'storage': '" + storage + "'}").expect(round == 0 ? 201 : 200);
      service.put("/gc/settings", "{'automatic': false}").expect(200);
      if (round > 0) {
        service.get("/roots/room").expect("/objects/0/fields/round", "" + (round - 1));
      }
      service
          .post(
              "/commit",
              """
              {'create': [{'id': 'new:a', 'type': 'Room', 'fields': {'round': %d}}],
               'roots': {'room': {'$ref': 'new:a'}}}""",
              round)
          .expect(200);
      service.post("/gc", "{'wait': true}").expect("/reclaimed", round == 0 ? "0" : "1");
      service.get("/changes?since=0&waitSeconds=1").expect(200);
      service.get("/export").expect(200);
      service.get("/objects/999999").expectProblem(404, "not-found");
    }
    api.get("/metrics").expect(200);
  }

  private List<Path> lockedFiles() throws IOException {
    try (Stream<Path> paths = Files.walk(domain.data())) {
      return paths.filter(Files::isRegularFile).filter(DomainCheck::isLocked).toList();
    }
  }

  private static boolean isLocked(Path file) {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      return channel.tryLock() == null;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
