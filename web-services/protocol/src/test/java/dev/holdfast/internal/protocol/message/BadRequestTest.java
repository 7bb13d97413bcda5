package dev.holdfast.internal.protocol.message;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadRequestTest {
  private static ChangeSet read(String json) throws IOException {
    return Encoding.JSON.readRequest(
        Messages.CHANGE_SET, new ByteArrayInputStream(json.getBytes(UTF_8)));
  }

  private static Value readValue(String json) throws IOException {
    return read("{\"roots\":{\"r\":" + json + "}}").roots().get("r");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ``                                          | the input is empty
      []                                          | line 1, column 1: expected an object but found an array
      {} {}                                       | line 1, column 4: more content follows
      {} x                                        | malformed JSON
      {"create":[                                 | it seems to be cut
      {"create":[],}                              | malformed JSON
      {"craete":[]}                               | unknown member "craete"; did you mean "create"?
      {"delete":[]}                               | the members here are create, update, read, roots
      {"read":[],"read":[]}                       | the key "read" is repeated
      {"create":[null]}                           | at create[0]: expected an object but found null
      {"create":[{"id":"7","type":"T"}]}          | at create[0].id: the server chooses ids
      {"create":[{"id":"new:a"}]}                 | at create[0]: the member "type" is missing
      {"update":[{"id":"1","version":"5"}]}       | column 32, at update[0].version: expected a whole number
      {"update":[{"id":"1","version":1.5}]}       | found a number with a fraction
      {"update":[{"id":"1","version":-1}]}        | must be from 0
      {"update":[{"id":"1"}]}                     | at update[0]: an update needs a condition
      {"update":[{"version":1,"expect":{}}]}      | not both
      {"update":[{"id":"new:a"}]}                 | at update[0].id: "new:a" is a label
      {"update":[{"id":1}]}                       | expected an object id in quotes
      {"update":[{"append":{"a":1}}]}             | at update[0].append.a: expected an array
      {"update":[{"increment":{"a":"1"}}]}        | expected a number
      {"read":[{"id":"01"}]}                      | "01" is not an object id
      {"read":[{"id":"-1"}]}                      | "-1" is not an object id
      {"read":[{"id":"9223372036854775808"}]}     | is not an object id
      {"roots":{"a b":1,"a b":2}}                 | at roots."a b": the key "a b" is repeated
      {"roots":{"$ref":"1"}}                      | write it as "$$ref"
      {"roots":{"r":{"$date":1}}}                 | unknown tag "$date"
      {"roots":{"r":{"$set":1}}}                  | "$set" takes an array
      {"roots":{"r":{"$set":[],"a":1}}}           | "a" cannot stand beside the tag "$set"
      {"roots":{"r":{"$map":[[1]]}}}              | "$map" takes an array of pairs
      {"roots":{"r":{"$sorted":{"items":[]}}}}    | "$sorted" takes an object
      {"roots":{"r":{"$immutable":"a"}}}          | "$immutable" takes a collection
      {"roots":{"r":{"$optional":[1,2]}}}         | "$optional" takes an array of one
      {"roots":{"r":{"$typed":{}}}}               | "$typed" takes an object
      {"roots":{"r":{"a":1,"$ref":"1"}}}          | "$ref" cannot stand here
      {"roots":{"r":{"$ref":"1","a":1}}}          | "a" cannot stand beside the tag "$ref"
      {"roots":{"r":{"$ref":"1","$ref":"2"}}}     | the key "$ref" is repeated
      {"roots":{"r":{"$ref":"lobby"}}}            | a label starts with "new:"
      {"roots":{"r":{"$peer":"w"}}}               | "$ref" is missing
      {"roots":{"r":{"$bytes":"*"}}}              | is not base64
      {"roots":{"r":{"$float":"1"}}}              | write other numbers plainly
      {"roots":{"r":{"$utf16":"d8"}}}             | four hex digits
      {"roots":{"r":NaN}}                         | malformed JSON
      """)
  void refusesJsonWithPlaceAndCause(String json, String message) {
    assertThat(assertRefused(ErrorCode.INVALID, message, () -> read(json)))
        .hasMessageNotContaining("Feature");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      a0a0                       | more content follows
      a2616101616102             | the key "a" is repeated
      8201f7                     | at [1]: CBOR's undefined
      c11a514b67b0               | CBOR tag 1 is not supported
      5a7fffffff00               | it seems to be cut
      62c328                     | malformed CBOR
      """)
  void refusesCbor(String hex, String message) {
    InputStream body = new ByteArrayInputStream(HexFormat.of().parseHex(hex));
    assertRefused(
        ErrorCode.INVALID, message, () -> Encoding.CBOR.readRequest(ComponentCodecs.VALUE, body));
  }

  @Test
  void nestingStopsExactlyAtTheLimit() throws IOException {
    String deepest =
        "[{\"a\":".repeat(Limits.NESTING / 2)
            + "{\"$ref\":\"1\"}"
            + "}]".repeat(Limits.NESTING / 2);
    Value value = readValue(deepest);
    assertThat(new String(Encoding.JSON.toBytes(ComponentCodecs.VALUE, value), UTF_8))
        .isEqualTo(deepest);
    assertRefused(ErrorCode.TOO_LARGE, "256 levels", () -> readValue("[" + deepest + "]"));
    assertRefused(ErrorCode.TOO_LARGE, "256 levels", () -> readValue("[".repeat(1_000_000)));
    assertRefused(
        ErrorCode.TOO_LARGE,
        "256 levels",
        () -> Encoding.CBOR.toBytes(ComponentCodecs.VALUE, Value.array(value)));
  }

  @Test
  void tagCountsAsALevel() throws IOException {
    String deepest = "{\"$set\":[".repeat(Limits.NESTING / 2) + "]}".repeat(Limits.NESTING / 2);
    Value value = readValue(deepest);
    assertThat(new String(Encoding.JSON.toBytes(ComponentCodecs.VALUE, value), UTF_8))
        .isEqualTo(deepest);
    assertRefused(ErrorCode.TOO_LARGE, "256 levels", () -> readValue("[" + deepest + "]"));
    assertRefused(ErrorCode.TOO_LARGE, "256 levels", () -> readValue("{\"$set\":".repeat(100_000)));
    assertRefused(
        ErrorCode.TOO_LARGE,
        "256 levels",
        () -> Encoding.CBOR.toBytes(ComponentCodecs.VALUE, new Value.Tagged("immutable", value)));
  }

  @Test
  void tagThatWouldBeReadAsSomethingElseIsNotWritten() {
    for (String tag : List.of("ref", "bytes", "$set", "utf16:00")) {
      assertRefused(
          ErrorCode.INVALID,
          "another meaning",
          () -> Encoding.JSON.toBytes(ComponentCodecs.VALUE, new Value.Tagged(tag, Value.of("1"))));
    }
  }

  @Test
  void numbersStopExactlyAtTheLimit() throws IOException {
    String longest = "9".repeat(Limits.NUMBER_DIGITS);
    assertThat(readValue(longest)).isEqualTo(Value.of(new BigDecimal(longest)));
    for (String number :
        List.of(longest + "9", longest.repeat(100), "1e10001", "1e-10001", "1e99999999999")) {
      assertRefused(ErrorCode.TOO_LARGE, "limit of 10000", () -> readValue(number));
    }
  }

  @Test
  void refusesOverlongLabel() {
    String label = "x".repeat(Limits.NAME_LENGTH + 1);
    assertRefused(
        ErrorCode.TOO_LARGE,
        "4096 characters",
        () -> readValue("{\"$ref\":\"new:" + label + "\"}"));
  }

  @Test
  void recordMayRefuseItsValues() {
    InputStream body = new ByteArrayInputStream("{\"partitionSize\":100}".getBytes(UTF_8));
    assertRefused(
        ErrorCode.INVALID,
        "power of two",
        () -> Encoding.JSON.readRequest(Messages.SERVICE_SETTINGS, body));
  }
}
