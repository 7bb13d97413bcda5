package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Many observations in one value, at about 20 bytes each. They keep only a short digest of what was
 * seen. Outboxes store the value, so its format is fixed. Not thread-safe.
 */
final class PackedObservations {
  private static final int FULL_BYTES = 1 << 16;
  private static final int DIGEST_BYTES = 8;
  private static final String NAMES = "names";
  private static final String PARTS = "parts";
  private static final String TERMS = "";

  private final Map<String, Integer> names = new LinkedHashMap<>();
  private final ByteSink parts = new ByteSink();

  /** The outbox must see a reference among the terms, to keep the id of its target. */
  static boolean takes(ValueUse use, PartReader.Part part) {
    return part.isKnown() && Values.referencedIds(new Value.Array(use.terms())).isEmpty();
  }

  /** Returns the observations in a stored value, which is packed or a single one. */
  static List<Observation> unpack(Value stored) {
    if (!(stored instanceof Value.Struct packed)) {
      return List.of(Observation.of(stored));
    }
    List<String> names =
        ((Value.Array) Objects.requireNonNull(packed.members().get(NAMES)))
            .elements().stream().map(name -> ((Value.Text) name).value()).toList();
    ByteSource in =
        new ByteSource(((Value.Bytes) Objects.requireNonNull(packed.members().get(PARTS))).value());
    List<Observation> observations = new ArrayList<>();
    while (!in.atEnd()) {
      ValueUse use =
          new ValueUse(
              in.nextUnsigned(),
              in.nextFlag() ? names.get((int) in.nextUnsigned()) : null,
              ValueUse.Kind.valueOf(names.get((int) in.nextUnsigned())),
              in.nextList(it -> Objects.requireNonNull(FieldDeltas.readFields(it).get(TERMS))));
      String type = names.get((int) in.nextUnsigned());
      byte[] digest = in.nextBytes();
      observations.add(
          new Observation(use, type, digest.length == 0 ? Value.array() : new Value.Bytes(digest)));
    }
    return observations;
  }

  void add(ValueUse use, PartReader.Part part) {
    String field = use.field();
    parts.putUnsigned(use.id()).putFlag(field != null);
    if (field != null) {
      putName(field);
    }
    putName(use.kind().name());
    parts.putList(use.terms(), (term, out) -> FieldDeltas.writeFields(Map.of(TERMS, term), out));
    putName(part.type());
    Value value = part.value();
    parts.putBytes(value == null ? new byte[0] : Arrays.copyOf(Digests.of(value), DIGEST_BYTES));
  }

  boolean isFull() {
    return parts.size() >= FULL_BYTES;
  }

  /** Moves what has been added, if anything, to the end of the stored observations. */
  void drainTo(List<Value> stored) {
    if (parts.size() > 0) {
      Map<String, Value> members = new LinkedHashMap<>();
      members.put(NAMES, new Value.Array(names.keySet().stream().map(Value::of).toList()));
      members.put(PARTS, new Value.Bytes(parts.toArray()));
      stored.add(new Value.Struct(members));
      names.clear();
      parts.clear();
    }
  }

  private void putName(String name) {
    names.putIfAbsent(name, names.size());
    parts.putUnsigned(Objects.requireNonNull(names.get(name)));
  }
}
