package dev.holdfast.internal.protocol.message.graph;

import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;

/** Reads and writes one entry of a change set's {@code update}. */
final class UpdateCodec {
  private static final MemberNames MEMBERS =
      MemberNames.of("id", "version", "expect", "set", "unset", "append", "increment");

  private UpdateCodec() {}

  static Update read(WireReader in) throws IOException {
    Long id = null;
    Condition condition = null;
    Map<String, Value> set = Map.of();
    List<String> unset = List.of();
    Map<String, List<Value>> append = Map.of();
    Map<String, BigDecimal> increment = Map.of();
    in.beginMessage();
    for (String name; (name = in.nextMember(MEMBERS)) != null; ) {
      switch (name) {
        case "id" -> id = in.id();
        case "version", "expect" -> {
          if (condition != null) {
            throw in.invalid(
                "an update has one condition; give \"version\" or \"expect\", not both");
          }
          condition =
              name.equals("version")
                  ? new Condition.Version(in.count())
                  : new Condition.Expect(WireValueReader.MESSAGE.fields(in));
        }
        case "set" -> set = WireValueReader.MESSAGE.fields(in);
        case "unset" -> unset = in.list(WireReader::text);
        case "append" -> append = in.map(UpdateCodec::readElements);
        case "increment" -> increment = in.map(UpdateCodec::readAmount);
        default -> throw new AssertionError(name);
      }
    }
    long target = in.required(id, "id");
    if (condition == null) {
      throw in.invalid(
          "an update needs a condition: \"version\", or \"expect\" (\"expect\": {} always holds)");
    }
    return new Update(target, condition, set, unset, append, increment);
  }

  /** Reads the elements as an array, since the array that they join counts as a nesting level. */
  private static List<Value> readElements(WireReader in) throws IOException {
    if (in.token() != JsonToken.START_ARRAY) {
      throw in.expected("an array of the elements to append");
    }
    return ((Value.Array) WireValueReader.MESSAGE.read(in)).elements();
  }

  private static BigDecimal readAmount(WireReader in) throws IOException {
    BigDecimal amount = Values.decimal(in.number());
    if (amount == null) {
      throw in.invalid("an increment must be a finite number");
    }
    return amount;
  }

  static void write(WireWriter out, Update update) throws IOException {
    out.beginObject();
    out.member("id").id(update.id());
    if (update.condition() instanceof Condition.Version version) {
      out.member("version").integer(version.version());
    } else if (update.condition() instanceof Condition.Expect expect) {
      WireValueWriter.fields(out.member("expect"), expect.fields());
    }
    if (!update.set().isEmpty()) {
      WireValueWriter.fields(out.member("set"), update.set());
    }
    if (!update.unset().isEmpty()) {
      out.member("unset").list(update.unset(), WireWriter::text);
    }
    if (!update.append().isEmpty()) {
      out.member("append")
          .map(update.append(), (to, elements) -> to.list(elements, WireValueWriter::write));
    }
    if (!update.increment().isEmpty()) {
      out.member("increment").map(update.increment(), WireWriter::decimal);
    }
    out.endObject();
  }
}
