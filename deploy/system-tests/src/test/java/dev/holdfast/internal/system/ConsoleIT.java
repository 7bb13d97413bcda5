package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Outcome;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.registration.RegistrationRequest;
import dev.holdfast.internal.protocol.wire.Encoding;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Dimension;
import org.openqa.selenium.Keys;

/** The console in a browser, against a real server. No test may leave a complaint in its log. */
class ConsoleIT {
  private static final String MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>";

  private static ServerProcess server;
  private static Browser browser;

  @RegisterExtension
  static final BeforeAllCallback SERVER = context -> server = SharedServer.of(context).process();

  @TempDir Path files;

  @BeforeAll
  static void signInByALink(@TempDir Path home) throws Exception {
    browser = new Browser();
    try (UserAccount account = new UserAccount(home)) {
      Outcome link =
          account.run("sign-in", "--url", server.url().toString(), "--token", server.token());
      browser.driver().get(link.out().strip());
    }
    browser.see("New service");
    assertThat(browser.driver().getCurrentUrl()).doesNotContain("code");
  }

  @AfterAll
  static void quit() {
    if (browser != null) {
      browser.close();
    }
  }

  @AfterEach
  void expectNoComplaint() {
    assertThat(browser.complaints()).isEmpty();
  }

  @Test
  void importsBrowsesRemovesARootAndCollects() throws IOException {
    createWith(
        "museum",
        """
        {"id": "hall", "type": "Room", "fields": {"name": "Hall", "doors": [{"$ref": "lab"}], "area": 1.10}}
        {"id": "lab", "type": "MARKUP", "fields": {"name": "Lab", "MARKUP": "MARKUP", "next": {"$ref": "shed"}}}
        {"id": "shed", "type": "Room", "fields": {"name": "MARKUP"}}
        {"id": "map", "type": "Map", "fields": {}}
        {"roots": {"house": {"$ref": "hall"}, "MARKUP": {"$ref": "map"}}}
        """
            .replace("MARKUP", MARKUP));
    browser.seeIn("[data-stat=Objects]", "4");

    browser.click("Objects");
    browser.click("Hall #1");
    browser.see("1.10");
    browser.click("Lab");
    browser.await("the graph to grow", () -> browser.count(".node") == 3);
    browser.click("Lab #2");
    browser.seeIn(".fields dt:nth-of-type(2)", MARKUP);
    browser.seeIn(".fields dd:nth-of-type(2)", MARKUP);
    browser.click("Why is this alive?");
    browser.seeIn(".path", "Root house\nHall #1\nLab #2");
    assertThat(browser.count("main img, main script")).isZero();

    browser.click("Objects");
    browser.click("Remove the root house");
    browser.click("Remove root");
    browser.click("Collector");
    browser.click("Dry run");
    browser.see("3 of 4 objects are garbage");
    browser.click("Collect now");
    browser.seeIn("[data-stat=Objects]", "1");
    browser.click("Partition 0: 1 object, 0 cut references");
    browser.see("Reclaimed 0 of 1 object");

    browser.click("Audit log");
    browser.see("Remove root \"house\"");
  }

  @Test
  void switchesHistoryOnNamesItAsAHolderAndShortensItOnlyAfterAsking() {
    send("PUT", "archive", "{}");
    send(
        "POST",
        "archive/commit",
        "{'create': [{'id': 'new:it', 'type': 'File'}], 'roots': {'it': {'$ref': 'new:it'}}}");
    open("services/archive");
    browser.click("History");
    browser.type("[name=amount]", Keys.chord(Keys.CONTROL, "a") + "2" + Keys.ENTER);
    browser.see("History is on");
    assertThat(
            server
                .json("GET", "/services/archive/commits/settings", "")
                .get("keepSeconds")
                .asLong())
        .isEqualTo(2 * 86_400);
    send("POST", "archive/commit", "{'roots': {'it': null}}");
    open("services/archive/objects/1?why");
    browser.seeIn(".path", "The history\nFile #1");

    send("PUT", "archive/tags/v1", "{'seq': 1}");
    open("services/archive");
    browser.click("History");
    browser.type("[name=amount]", Keys.chord(Keys.CONTROL, "a") + "0" + Keys.ENTER);
    browser.see("That is not the name");
    browser.type("[name=typed]", "archive" + Keys.ENTER);
    browser.see("History is off");
    open("services/archive/objects/1?why");
    browser.seeIn(".path", "Tag v1\nFile #1");
  }

  @Test
  void showsTheSizeTheIndexesAndTheFirstMembersOfASet() throws IOException {
    createWith("depot", new Inventory().graphFile().replace("bySerial", MARKUP).replace('\'', '"'));

    open("services/depot/objects/1");
    browser.see("300 members");
    browser.seeIn("[aria-label='Indexed set'] tbody td", MARKUP);
    browser.seeIn("[aria-label='Indexed set'] .badge.good", "ready");
    browser.see("and 275 more");
    assertThat(browser.count("main img, main script")).isZero();
  }

  @Test
  void anObjectWithAHundredThousandReferencesStaysUsable() throws IOException {
    createWith(
        "crowd",
        "{\"roots\": {\"hub\": {\"$ref\": \"hub\"}}}\n{\"id\": \"hub\", \"type\": \"Hub\", \"fields\": {\"all\": ["
            + IntStream.range(0, 100_000)
                .mapToObj("{\"$ref\": %d}"::formatted)
                .collect(Collectors.joining(","))
            + "]}}\n"
            + IntStream.range(0, 100_000)
                .mapToObj(
                    i ->
                        "{\"id\": %d, \"type\": \"Leaf\", \"fields\": {\"name\": \"leaf %d\"}}\n"
                            .formatted(i, i))
                .collect(Collectors.joining()));

    open("services/crowd/objects/1");
    browser.see("refers to 100,000 objects");
    browser.type("[aria-label='Go to position']", "99990" + Keys.ENTER);
    browser.see("leaf 99999");
    assertThat(browser.count("*")).isLessThan(1_000);
  }

  @Test
  void evictsUnloadsAndDeletesOnlyAfterAsking() throws IOException {
    server.json("POST", "/tokens", "{'name': 'old desk', 'service': 'annex', 'role': 'writer'}");
    open("services");
    browser.click("New service");
    browser.type("[name=name]", "annex");
    browser.see("It inherits 1 token: old desk (writer).");
    browser.click("Cancel");
    createWith("annex", "{\"roots\": {\"a\": 1}}");
    server
        .api()
        .call(
            Request.of("POST", "/services/annex/replicas")
                .withBody(
                    Encoding.JSON,
                    Messages.REPLICA_REQUEST,
                    new RegistrationRequest(MARKUP, true, 600L)));
    String replica =
        server.json("GET", "/services/annex/replicas", "").at("/replicas/0/id").asText();
    server.json(
        "PUT",
        "/services/annex/replicas/" + replica + "/holdings",
        "{'stamp': 0, 'ids': [], 'setAside': 2}");
    server.json("PUT", "/services/annex/model", "{'leastVersion': 3}");

    browser.click("Clients");
    browser.see(MARKUP);
    browser.see("2 commits");
    browser.see("model version 3 or later");
    browser.click("Evict");
    browser.see("may be collected");
    browser.click("Evict");
    browser.see("No replicas");

    browser.click("Overview");
    browser.click("Migrate");
    browser.see("Clients keep working meanwhile");
    browser.click("Migrate");
    browser.see("It was migrated to h2");
    browser.click("Unload");
    browser.click("Unload");
    browser.see("This service is unloaded");
    browser.click("Delete");
    browser.type("[name=typed]", "anne" + Keys.ENTER);
    browser.see("That is not the name");
    browser.type("[name=typed]", "x" + Keys.ENTER);
    browser.see("is deleted");
    assertThat(server.json("GET", "/tokens", "").toString()).doesNotContain("old desk");
  }

  @Test
  void addsPeersFollowsAPathAcrossThemReclaimsTheirCycleAndLetsARelayLeave() {
    for (String service : List.of("east", "west")) {
      send("PUT", service, "{}");
      send("PUT", service + "/gc/settings", "{'automatic': false}");
      send(
          "POST",
          service + "/commit",
          "{'create': [{'id': 'new:it', 'type': 'Link', 'fields': {}}]}");
    }
    for (String service : List.of("east", "west")) {
      String other = service.equals("east") ? "west" : "east";
      open("services/" + service + "/peers");
      browser.click("Add peer");
      browser.type("[name=name]", other);
      submitEndpoint(other);
      browser.see("is added");
      send(
          "POST",
          service + "/commit",
          "{'update': [{'id': '1', 'expect': {}, 'set': {'next': {'$ref': '1', '$peer': '%s'}}}]}"
              .formatted(other));
    }
    send("POST", "west/unload", "{}");
    send("POST", "west/load", "{}");
    open("services/west/peers");
    browser.click("Remove east");
    browser.see("References from here to 1 object there lead nowhere");
    browser.click("Cancel");
    browser.click("Check east");
    browser.see("\"east\" answers");
    browser.seeIn(".topology .stubs text", "1 stub");
    browser.seeIn(".topology .scions text", "1 scion");

    send("POST", "east/commit", "{'roots': {'%s': {'$ref': '1'}}}".formatted(MARKUP));
    open("services/west/objects/1?why");
    browser.seeIn(".legs .path", "Root " + MARKUP + "\nLink #1");
    browser.click("#1");
    browser.seeIn("h1", "east");
    send("POST", "east/commit", "{'roots': {'%s': null}}".formatted(MARKUP));
    browser.click("Why is this alive?");
    browser.click("search for cycles");
    browser.click("Search for cycles");
    browser.type("[name=detector]", "Backtrace");
    browser.type("[name=suspect]", "1" + Keys.ENTER);
    browser.see("Reclaimed 2 objects across 2 services");
    browser.see("east, west");

    send("POST", "west/unload", "{}");
    browser.click("Check west");
    browser.see("The call to \"west\" failed");
    browser.click("Remove west");
    browser.type("[name=typed]", "wes" + Keys.ENTER);
    browser.see("That is not the name");
    browser.type("[name=typed]", "t" + Keys.ENTER);
    browser.seeIn("[aria-label=Peers] .badge", "removed, not told");
    browser.await("a warning", () -> browser.find("#toasts").getText().contains("not be told"));

    addARelayOfEastAndLetItLeave();
  }

  private void addARelayOfEastAndLetItLeave() {
    open("services");
    browser.click("New service");
    browser.type("[name=name]", "outpost");
    browser.type("[name=kind]", "A relay");
    submitEndpoint("east");
    browser.see("This is a relay of");
    assertThat(browser.find("main").getText()).doesNotContain("Back up");
    open("services/east/peers");
    browser.seeIn("[aria-label=Relays] strong", "outpost");
    open("services/outpost/peers");
    browser.click("Leave");
    browser.type("[name=typed]", "outpost" + Keys.ENTER);
    browser.see("has left");
    // The page may refresh between the relay's end and the answer that tells of it.
    assertThat(browser.complaints()).allMatch(it -> it.matches(".*/services/outpost\\b.* 404 .*"));
  }

  @Test
  void aTokenIsShownOnceAndSignsInWithItsOwnRole() {
    open("tokens");
    browser.click("Issue token");
    browser.type("[name=name]", "visitor" + Keys.ENTER);
    browser.see("Copy it now");
    String token = browser.find(".secret").getText();
    browser.click("Done");
    browser.await("the secret to go", () -> !browser.driver().getPageSource().contains(token));

    signInAgain(token);
    browser.see("visitor");
    assertThat(browser.find("nav").getText()).isEqualTo("Services");
    signInAgain(server.token());
    browser.click("Tokens");
    browser.click("Revoke visitor");
    browser.click("Revoke");
    browser.see("The token is revoked");
  }

  @Test
  void noPageIsWiderThanANarrowScreen() throws IOException {
    createWith(
        "narrow",
        "{\"roots\": {\"a\": {\"$ref\": 1}}}\n{\"id\": 1, \"type\": \"T\", \"fields\": {\"name\": \""
            + "w".repeat(200)
            + "\"}}");
    Dimension wide = browser.driver().manage().window().getSize();
    browser.driver().manage().window().setSize(new Dimension(400, 800));
    try {
      for (String page :
          List.of(
              "services",
              "services/narrow",
              "services/narrow/objects",
              "services/narrow/objects/1?why",
              "services/narrow/collector",
              "services/narrow/peers",
              "services/narrow/clients",
              "tokens",
              "audit")) {
        open(page);
        browser.await(page, () -> browser.count(".card") > 0 && browser.count(".spinner") == 0);
        assertThat(
                browser
                    .driver()
                    .executeScript("return document.documentElement.scrollWidth <= innerWidth"))
            .as(page)
            .isEqualTo(true);
      }
    } finally {
      browser.driver().manage().window().setSize(wide);
    }
  }

  private void signInAgain(String token) {
    browser.click("Sign out");
    browser.type("[name=token]", token + Keys.ENTER);
    browser.await("the session", () -> browser.count(".shell") == 1);
  }

  private void createWith(String service, String graphFile) throws IOException {
    open("services");
    browser.click("New service");
    browser.type("[name=name]", service + Keys.ENTER);
    browser.see("This service is empty");
    browser.click("Import");
    browser.type(
        "[name=file]", Files.writeString(files.resolve("graph.ndjson"), graphFile).toString());
    browser.click("Import");
    browser.see("Imported");
  }

  private static void submitEndpoint(String service) {
    browser.type("[name=url]", server.url() + "/api/v1/services/" + service);
    browser.type("[name=token]", server.token() + Keys.ENTER);
  }

  private static void send(String method, String path, String json) {
    server
        .api()
        .call(
            Request.of(method, "/services/" + path)
                .withBytes(
                    "application/json", json.replace('\'', '"').getBytes(StandardCharsets.UTF_8)));
  }

  /** As from a shared link. */
  private static void open(String page) {
    browser.driver().get("about:blank");
    browser.driver().get(server.url() + "/#/" + page);
  }
}
