package dev.holdfast.internal.fuzzing;

import static dev.holdfast.internal.fuzzing.Fuzzer.checkEqual;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** A stored record without its checksum, which is added so that every input gets past it. */
final class RecordTarget implements Target {
  private static final long ID = 1_000;

  private final NameDictionary names = dictionary();

  @Override
  public List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
    for (int seed = 0; seed < 60; seed++) {
      Samples samples = new Samples(seed * 7919L, Encoding.CBOR);
      Map<String, Value> fields = fields(samples, () -> samples.id() % IdSet.ID_LIMIT);
      // Encoding would add to a dictionary, so the seeds spell their names out.
      byte[] stored =
          Draft.Encoder.resolved(NameDictionary.none())
              .encode("Room", fields)
              .committed(ID, seed)
              .bytes();
      seeds.add(Arrays.copyOf(stored, stored.length - Integer.BYTES));
    }
    return seeds;
  }

  /** Fields with every kind of value that can be stored. */
  static Map<String, Value> fields(Samples samples, Supplier<Long> ids) {
    Supplier<Value> references =
        () -> samples.id() % 3 == 0 ? new Value.PeerRef("stock", ids.get()) : Value.ref(ids.get());
    Map<String, Value> fields = samples.map(() -> samples.value(2, references));
    String tag = samples.oneOf(new String[] {Value.Tagged.LAZY, "set"});
    fields.put("next", new Value.Tagged(tag, references.get()));
    return fields;
  }

  @Override
  public boolean accepts(byte[] input) {
    ObjectRecord record = ObjectRecord.checked(ID, new ByteSink().putRaw(input).toCheckedArray(ID));
    // Each of these reads the bytes in its own way, and is called without the others.
    List<Runnable> readers =
        List.of(
            () -> record.version(ticket -> ticket),
            record::references,
            record::draft,
            () -> cursorOn(record).hasLazyField(),
            () -> record.peerReferences(names),
            () -> cursorOn(record).addNameCodes(new BitSet()));
    boolean allRead = true;
    for (Runnable reader : readers) {
      allRead &= reads(reader);
    }
    if (!reads(() -> record.decode(names, 1))) {
      return false;
    }
    checkEqual("every reader takes what decodes", allRead, true);
    checkWrittenAgain(record);
    return true;
  }

  private void checkWrittenAgain(ObjectRecord record) {
    StoredObject object = record.decode(names, 1);
    NameDictionary fresh = NameDictionary.empty();
    ObjectRecord again =
        Draft.Encoder.resolved(fresh).encode(object.type(), object.fields()).committed(ID, 1);
    checkEqual("the object", again.decode(fresh, 1), object);
    checkEqual(
        "references", Arrays.toString(record.references()), Arrays.toString(again.references()));
    checkEqual("references into peers", record.peerReferences(names), again.peerReferences(fresh));
    checkEqual("the lazy flag", cursorOn(record).hasLazyField(), cursorOn(again).hasLazyField());
  }

  private static boolean reads(Runnable reader) {
    try {
      reader.run();
      return true;
    } catch (StoreException e) {
      return Fuzzer.refusal(e, ErrorCode.CORRUPT);
    }
  }

  private static NameDictionary dictionary() {
    NameDictionary names = NameDictionary.empty();
    List.of("Room", "next", "stock", Value.Tagged.LAZY, "a", "b").forEach(names::restore);
    return names;
  }

  private static RecordCursor cursorOn(ObjectRecord record) {
    return new RecordCursor().on(record);
  }
}
