package dev.holdfast.internal.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdfast.internal.fixture.Checkout;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Today's OpenAPI file may add to the recorded one, but nothing that a request must have. */
class RestApiTest {
  private static final Set<String> PROSE =
      Set.of("info", "tags", "summary", "description", "example", "examples");

  private JsonNode recorded;
  private JsonNode today;

  @BeforeEach
  void load() throws IOException {
    ObjectMapper json = new ObjectMapper();
    recorded = json.readTree(Checkout.root().resolve("compatibility/openapi.json").toFile());
    today =
        json.readTree(getClass().getResource("/dev/holdfast/internal/server/rest/openapi.json"));
  }

  @Test
  void breaksNoProgramThatWasWrittenAgainstTheRelease() {
    assertThat(breaks("", recorded, today)).isEmpty();
  }

  @Test
  void noticesALostRouteOrMemberAndANewDemand() {
    ((ObjectNode) today.get("paths")).remove("/health");
    ((ObjectNode) today.at("/components/schemas/Graph/properties")).remove("frontier");
    ((ObjectNode) today.at("/components/schemas/TicketRequest"))
        .putArray("required")
        .add("leaseSeconds");

    assertThat(breaks("", recorded, today)).hasSize(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      /paths/~1services/get | {'parameters': [{'name': 'page', 'in': 'query', 'required': true}]}
      /paths/~1services/get | {'requestBody': {'required': true}}
      /components/schemas/TicketRequest/properties/leaseSeconds | {'enum': [1]}
      """)
  void noticesADemandWhereThereWasNone(String place, String members) throws IOException {
    ((ObjectNode) today.at(place))
        .setAll((ObjectNode) new ObjectMapper().readTree(members.replace('\'', '"')));

    assertThat(breaks("", recorded, today)).hasSize(1);
  }

  @Test
  void noticesAnotherAnswerToARequestOfTheRelease() {
    today
        .findParents("x-only-with")
        .forEach(answer -> ((ObjectNode) answer).put("x-only-with", "GcRequest/properties/wait"));

    assertThat(breaks("", recorded, today)).hasSize(4);
  }

  private List<String> breaks(String place, JsonNode old, JsonNode now) {
    List<String> found = new ArrayList<>();
    if (!old.has("anyOf")
        && now.has("anyOf")
        && now.get("anyOf").valueStream().skip(1).allMatch(this::needsANewMember)) {
      found.addAll(breaks(place, old, now.get("anyOf").get(0)));
    } else if (old.isObject() && now.isObject()) {
      old.properties().stream()
          .filter(member -> place.endsWith("/properties") || !PROSE.contains(member.getKey()))
          .forEach(
              member ->
                  found.addAll(
                      breaks(
                          place + "/" + member.getKey(),
                          member.getValue(),
                          now.path(member.getKey()))));
      now.properties().stream()
          .filter(member -> !old.has(member.getKey()) && !place.endsWith("/properties"))
          .filter(member -> demands(member.getKey(), member.getValue()))
          .forEach(member -> found.add(place + " now demands " + member.getKey()));
      // Only requests refuse unknown members.
      if (!old.path("additionalProperties").asBoolean(true)
          && now.path("required").size() > old.path("required").size()) {
        found.add(place + " requires more");
      }
    } else if (old.isArray() && now.isArray()) {
      old.valueStream()
          .filter(
              element ->
                  now.valueStream().noneMatch(other -> breaks(place, element, other).isEmpty()))
          .forEach(element -> found.add(place + " has lost " + element));
      if (place.endsWith("/parameters") && requiredIn(now) > requiredIn(old)) {
        found.add(place + " requires more");
      }
    } else if (!old.equals(now)) {
      found.add(place + (now.isMissingNode() ? " is gone" : " has changed"));
    }
    return found;
  }

  /** Whether an answer is given only to a request with a member that the release refuses. */
  private boolean needsANewMember(JsonNode answer) {
    String member = "/components/schemas/" + answer.path("x-only-with").asText("?");
    return recorded.at(member).isMissingNode() && !today.at(member).isMissingNode();
  }

  /** Whether a member that was not there before refuses what was allowed. */
  private static boolean demands(String name, JsonNode value) {
    return switch (name) {
      case "parameters" -> requiredIn(value) > 0;
      case "requestBody" -> value.path("required").asBoolean();
      case "required" -> value.asBoolean();
      default -> name.matches("enum|const|pattern|(min|max)(imum|Length|Items)");
    };
  }

  private static long requiredIn(JsonNode parameters) {
    return parameters
        .valueStream()
        .filter(parameter -> parameter.path("required").asBoolean())
        .count();
  }
}
