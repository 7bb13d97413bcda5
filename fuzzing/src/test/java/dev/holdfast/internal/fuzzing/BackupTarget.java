package dev.holdfast.internal.fuzzing;

import static dev.holdfast.internal.fuzzing.Fuzzer.checkEqual;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * A backup's frames, each as its kind, a length of two bytes and its content. The start, the
 * checksums and the end with its digest are added, so that every input gets past them.
 */
final class BackupTarget implements Target {
  private static final byte[] START = HexFormat.of().parseHex("894846420d0a1a0a00000001");

  /** A restore's work rightly follows the ids that were given out, however small the file is. */
  private static final long MOST_IDS = 1 << 20;

  @Override
  public List<byte[]> seeds() throws IOException {
    List<byte[]> seeds = new ArrayList<>();
    for (int seed = 0; seed < 12; seed++) {
      try (Engine engine = Engines.filled(seed * 7919L, 1 + seed % 4)) {
        ByteSink frames = unsealed(backUp(engine));
        if (seed % 2 == 0) {
          frame(frames, 'P', new Peer("stock", "e1", "", "", 7).writeTo(new ByteSink()).toArray());
          ByteSink scions = new ByteSink().putText("e1").putText("stock");
          frame(frames, 'H', scions.putUnsigned(1).putUnsigned(1).toArray());
        }
        seeds.add(frames.toArray());
      }
    }
    seeds.add(withPeerReference());
    seeds.add(withHistory(Duration.ofDays(1)));
    seeds.add(withHistory(Duration.ZERO));
    return seeds;
  }

  @Override
  public boolean accepts(byte[] input) throws IOException {
    SimulatedStorage storage = new SimulatedStorage();
    try {
      Engine.restore(new ByteArrayInputStream(sealed(input)), storage);
    } catch (StoreException e) {
      checkEqual("a refusal leaves no store", storage.entryKeys().contains(StoreHeader.KEY), false);
      return Fuzzer.refusal(e, ErrorCode.INVALID, ErrorCode.TOO_LARGE);
    }
    SimulatedStorage second = new SimulatedStorage();
    try (Engine engine = Engines.open(storage)) {
      checkEqual("problems", engine.verify().problems(), List.of());
      Engine.restore(new ByteArrayInputStream(backUp(engine)), second);
      try (Engine copy = Engines.open(second)) {
        checkEqual("objects", objects(copy, second), objects(engine, storage));
        checkEqual("history", copy.history().window(), engine.history().window());
      }
      Engines.collect(engine);
      checkEqual("problems after a collection", engine.verify().problems(), List.of());
    }
    return true;
  }

  /** Has a tag, replaced and erased versions and a removed member, and maybe a window. */
  private static byte[] withHistory(Duration keep) throws IOException {
    try (Engine engine = Engines.filled(1, 2)) {
      engine.history().keep(keep);
      Value set = Value.newRef("set");
      long id =
          engine
              .commit(
                  ChangeSet.builder()
                      .create("set", "holdfast.IndexedSet", Map.of())
                      .members(
                          new MemberChange(set, List.of(Value.ref(1), Value.ref(2)), List.of()))
                      .root("set", set)
                      .build())
              .ids()
              .get("set");
      engine.history().tag("v1", OptionalLong.empty());
      engine.commit(
          ChangeSet.builder()
              .update(
                  new Update(
                      1, Condition.ALWAYS, Map.of("n", Value.of(1)), List.of(), Map.of(), Map.of()))
              .members(new MemberChange(Value.ref(id), List.of(), List.of(Value.ref(2))))
              .root("first", Value.NULL)
              .provenance(new Provenance("ada", "a note", Instant.EPOCH))
              .build());
      engine.history().erase(1, Provenance.NONE);
      return unsealed(backUp(engine)).toArray();
    }
  }

  /** An engine without peers would refuse to commit this. */
  private static byte[] withPeerReference() {
    ByteSink frames = new ByteSink();
    frame(frames, 'S', HexFormat.of().parseHex("026503094000010014640000"));
    frame(frames, 'P', new Peer("stock", "e1", "", "", 7).writeTo(new ByteSink()).toArray());
    Draft roots =
        Draft.Encoder.resolved(NameDictionary.none())
            .encode("Roots", Map.of("far", new Value.PeerRef("stock", 7)));
    frame(frames, 'O', roots.writeTo(new ByteSink().putUnsigned(0).putUnsigned(1)).toArray());
    return frames.toArray();
  }

  private static List<StoredObject> objects(Engine engine, SimulatedStorage storage) {
    return storage.recordIds().stream()
        .map(id -> engine.fetch(FetchRequest.of(id)).objects().get(0))
        .toList();
  }

  private static byte[] backUp(Engine engine) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    engine.backUp(file);
    return file.toByteArray();
  }

  private static ByteSink unsealed(byte[] file) {
    ByteSink frames = new ByteSink();
    ByteBuffer in = ByteBuffer.wrap(file).position(START.length);
    for (int kind = in.get(); kind != 'E'; kind = in.get()) {
      byte[] content = new byte[in.getInt()];
      in.get(content).getInt();
      frame(frames, kind, content);
    }
    return frames;
  }

  private static void frame(ByteSink frames, int kind, byte[] content) {
    frames.putByte(kind).putFixed(content.length, Short.BYTES).putRaw(content);
  }

  private static byte[] sealed(byte[] input) {
    ByteSink file = new ByteSink().putRaw(START);
    ByteSink end = head('E', 48);
    for (ByteBuffer in = ByteBuffer.wrap(input); in.remaining() > Short.BYTES; ) {
      int kind = in.get();
      byte[] content = new byte[Math.min(in.getChar(), in.remaining())];
      in.get(content);
      if (kind == 'S') {
        end = endFor(content);
      }
      file.putRaw(head(kind, content.length).putRaw(content).toCheckedArray(0));
    }
    MessageDigest digest = sha256();
    digest.update(file.toArray());
    return file.putRaw(end.putRaw(digest.digest(end.toArray())).toCheckedArray(0)).toArray();
  }

  /** The end repeats two figures of the first frame. One that is left without them is refused. */
  private static ByteSink endFor(byte[] service) {
    ByteSink end = head('E', 48);
    try {
      ByteSource in = new ByteSource(service);
      in.nextText();
      long seq = in.nextUnsigned();
      long nextId = in.nextUnsigned();
      in.nextUnsigned();
      long objects = in.nextUnsigned();
      boolean slow = nextId > MOST_IDS && nextId <= IdSet.ID_LIMIT;
      return slow ? end : end.putFixed(seq, Long.BYTES).putFixed(objects, Long.BYTES);
    } catch (StorageException e) {
      return end;
    }
  }

  private static ByteSink head(int kind, int length) {
    return new ByteSink().putByte(kind).putFixed(length, Integer.BYTES);
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }
}
