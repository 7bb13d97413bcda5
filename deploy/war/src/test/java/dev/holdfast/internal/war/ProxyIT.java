package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.net.URI;
import org.junit.jupiter.api.Test;

/** A proxy may change the scheme and the prefix of the path. */
class ProxyIT extends RestTest {
  private static final URI OUTSIDE = URI.create("https://example.org/store/api/v1/");

  @Test
  void aLocationLeadsThroughTheProxy() {
    Api proxied = service.with("X-Forwarded-Proto", "https");
    String base = "services/" + name;

    Answer begun = proxied.post("/transactions", "{}").expect(201);
    assertThat(follow(base + "/transactions", begun))
        .isEqualTo(OUTSIDE.resolve(base + "/transactions/" + begun.text("/id")));
    assertThat(follow(base + "/gc", proxied.post("/gc", "{}").expect(202)))
        .isEqualTo(OUTSIDE.resolve(base + "/gc"));
    Answer saved = proxied.post("/salvage", "{'into': '%s-2'}", name).expect(201);
    assertThat(follow(base + "/salvage", saved)).isEqualTo(OUTSIDE.resolve(base + "-2"));
    api.delete("/" + base + "-2").expect(204);
  }

  @Test
  void aDirectClientGetsAWholeAddress() {
    assertThat(service.post("/transactions", "{}").header("Location")).startsWith(service.url());
  }

  @Test
  void theCookieLeavesItsPathToTheBrowser() {
    assertThat(api.post("/session", "").expect(200).header("Set-Cookie")).doesNotContain("Path");
  }

  private static URI follow(String path, Answer answer) {
    return OUTSIDE.resolve(path).resolve(answer.header("Location"));
  }
}
