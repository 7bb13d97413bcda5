package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.net.http.HttpRequest.BodyPublishers;
import org.junit.jupiter.api.Test;

class SessionsIT extends RestTest {
  @Test
  void aSessionWorksOnlyFromTheConsolesOwnPagesAndUntilItEnds() {
    Answer signedIn = api.post("/session", "{}").expect(200).expect("/role", "'admin'");
    assertThat(signedIn.header("Set-Cookie")).contains("HttpOnly", "SameSite=Strict");
    Api browser =
        api.with("Authorization", null).with("Cookie", signedIn.header("Set-Cookie").split(";")[0]);
    Api console = browser.with("X-Holdfast-Console", "1");
    String commit = "/services/" + name + "/commit";

    browser.get("/services").expect(200);
    expectRefused(() -> browser.post(commit, "{'roots': {'a': 1}}"), 403, "forbidden");
    console.with("Sec-Fetch-Site", "same-site").get("/services").expect(403);
    console.post("/session", "{}").expect(401);
    console.post(commit, "{'update': [{'id': '0', 'expect': {}, 'set': {'a': 1}}]}").expect(200);
    api.get("/audit").expect("/entries/0/action", "'set root'");

    console.delete("/session").expect(204);
    browser.get("/services").expectProblem(401, "unauthorized", "sign in again");
  }

  @Test
  void aSignInCodeOpensOneSessionAndNothingElse() {
    Api visitor =
        api.with(
            "Authorization",
            "Bearer " + api.post("/sign-in-codes", "{}").expect(201).text("/code"));

    visitor.get("/services").expect(401);
    visitor.post("/session", "{}").expect(200);
    visitor.post("/session", "{}").expectProblem(401, "unauthorized", "used up");
  }

  @Test
  void theConsoleIsServedUnderAStrictPolicyAndOtherOriginsGetNothing() {
    Answer page = server.site().get("/").expect(200);
    assertThat(page.body()).contains("js/main.js");
    assertThat(page.header("Content-Security-Policy"))
        .contains("default-src 'none'", "frame-ancestors 'none'")
        .doesNotContain("unsafe");

    Api foreign = api.with("Origin", "https://app.example");
    assertThat(foreign.get("/services").header("Access-Control-Allow-Origin")).isNull();
    assertThat(
            foreign
                .send("OPTIONS", "/services", BodyPublishers.noBody())
                .header("Access-Control-Allow-Origin"))
        .isNull();
  }
}
