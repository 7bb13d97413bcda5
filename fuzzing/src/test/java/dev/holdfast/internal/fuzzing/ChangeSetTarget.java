package dev.holdfast.internal.fuzzing;

import static dev.holdfast.internal.fuzzing.Fuzzer.checkEqual;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A change set as a request's body. The lowest bit of the first byte chooses the encoding. */
final class ChangeSetTarget implements Target {
  private static final String TAGS =
      """
      {"create": [{"id": "new:a", "type": "T", "fields": {"s": {"$set": [1.10, 1e3, -0]},
        "l": {"$lazy": {"$ref": "new:a"}}, "$$k": {"$ref": "4", "$peer": "stock"}}}],
       "update": [{"id": "3", "expect": {}, "increment": {"visits": 1}}], "roots": {"old": null}}
      """;

  @Override
  public List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
    seeds.add(input(Encoding.JSON, TAGS.getBytes(StandardCharsets.UTF_8)));
    seeds.add(input(Encoding.JSON, TAGS.getBytes(StandardCharsets.UTF_16)));
    for (Encoding encoding : Encoding.values()) {
      for (int seed = 0; seed < 40; seed++) {
        ChangeSet changes = new Samples(seed * 7919L, encoding).changeSet();
        seeds.add(input(encoding, encoding.toBytes(Messages.CHANGE_SET, changes)));
      }
    }
    return seeds;
  }

  @Override
  public boolean accepts(byte[] input) throws IOException {
    if (input.length == 0) {
      return false;
    }
    Encoding encoding = Encoding.values()[input[0] & 1];
    ChangeSet changes;
    try {
      changes = read(encoding, Arrays.copyOfRange(input, 1, input.length));
    } catch (StoreException e) {
      return Fuzzer.refusal(e, ErrorCode.INVALID, ErrorCode.TOO_LARGE);
    }
    checkEqual("in its own encoding", writtenAgain(encoding, changes), changes);
    // Not the other way: JSON has no binary floating-point numbers.
    if (encoding == Encoding.JSON) {
      checkEqual("in CBOR", writtenAgain(Encoding.CBOR, changes), changes);
    }
    return true;
  }

  private static ChangeSet writtenAgain(Encoding encoding, ChangeSet changes) throws IOException {
    return read(encoding, encoding.toBytes(Messages.CHANGE_SET, changes));
  }

  private static ChangeSet read(Encoding encoding, byte[] body) throws IOException {
    return encoding.readRequest(Messages.CHANGE_SET, new ByteArrayInputStream(body));
  }

  private static byte[] input(Encoding encoding, byte[] body) {
    return new ByteSink().putByte(encoding.ordinal()).putRaw(body).toArray();
  }
}
