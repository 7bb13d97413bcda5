package dev.holdfast.internal.engine.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class RoundTripTest {
  private static final int SEEDS = 300;

  @Test
  void everyPrimitiveComesBackInAnyOrder() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Seeded seeded = new Seeded(seed);
      ByteSink out = new ByteSink(0);
      List<Consumer<ByteSource>> checks = new ArrayList<>();
      for (int i = 0; i < 20; i++) {
        checks.add(writeAny(seeded, out, "seed " + seed));
      }
      byte[] sealed = out.toCheckedArray(seed);
      ByteSource in = ByteSource.checked(sealed, seed);
      checks.forEach(check -> check.accept(in));
      assertThat(in.atEnd()).as("seed %d", seed).isTrue();

      assertThat(ByteSource.checked(sealed, seed + 1)).as("seed %d", seed).isNull();
      sealed[seeded.below(sealed.length)] ^= (byte) (1 << seeded.below(Byte.SIZE));
      assertThat(ByteSource.checked(sealed, seed)).as("seed %d", seed).isNull();
    }
  }

  /** Returns the check that it is read back. */
  private static Consumer<ByteSource> writeAny(Seeded seeded, ByteSink out, String place) {
    long number = seeded.number();
    switch (seeded.below(6)) {
      case 0:
        out.putUnsigned(number);
        return in -> assertThat(in.nextUnsigned()).as(place).isEqualTo(number);
      case 1:
        out.putSigned(number);
        return in -> assertThat(in.nextSigned()).as(place).isEqualTo(number);
      case 2:
        int width = 1 + seeded.below(Long.BYTES);
        long lowest = number & (-1L >>> (Long.SIZE - width * Byte.SIZE));
        out.putFixed(number, width);
        return in -> assertThat(in.nextFixed(width)).as(place).isEqualTo(lowest);
      case 3:
        out.putFlag(number > 0);
        return in -> assertThat(in.nextFlag()).as(place).isEqualTo(number > 0);
      case 4:
        byte[] bytes = seeded.bytes();
        out.putBytes(bytes);
        return in -> assertThat(in.nextBytes()).as(place).isEqualTo(bytes);
      default:
        String text = seeded.text();
        out.putText(text);
        return in -> assertThat(in.nextText()).as(place).isEqualTo(text);
    }
  }

  @Test
  void recordComesBackWithAndWithoutADictionary() {
    for (NameDictionary names : List.of(NameDictionary.none(), NameDictionary.empty())) {
      Draft.Encoder encoder = Draft.Encoder.resolved(names);
      for (int seed = 0; seed < SEEDS; seed++) {
        Seeded seeded = new Seeded(seed);
        StoredObject object =
            new StoredObject(seeded.id(), seeded.text(), seeded.id(), seeded.fields());
        byte[] draft =
            encoder.encode(object.type(), object.fields()).writeTo(new ByteSink()).toArray();
        byte[] stored =
            Draft.readFrom(new ByteSource(draft)).committed(object.id(), object.version()).bytes();
        ObjectRecord record = ObjectRecord.checked(object.id(), stored);

        assertThat(record.decode(names, record.version(ticket -> -1)))
            .as("seed %d", seed)
            .isEqualTo(object);
        List<Value.Reference> references = new ArrayList<>();
        Values.forEachReference(new Value.Struct(object.fields()), references::add);
        List<Value> listed = new ArrayList<>(record.peerReferences(names));
        LongStream.of(record.references()).mapToObj(Value::ref).forEach(listed::add);
        assertThat(listed).as("seed %d", seed).containsExactlyInAnyOrderElementsOf(references);

        BitSet codes = new BitSet();
        new RecordCursor().on(record).addNameCodes(codes);
        NameDictionary scanned = NameDictionary.empty();
        codes.stream().forEach(code -> scanned.learn(code, names.of(code)));
        assertThat(record.decode(scanned, object.version())).as("seed %d", seed).isEqualTo(object);
      }
    }
  }

  @Test
  void headerComesBack() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Seeded seeded = new Seeded(seed);
      ServiceInfo.Origin origin = new ServiceInfo.Origin(seeded.text(), seeded.id(), seeded.id());
      StoreHeader header =
          new StoreHeader(seeded.text(), 64 << seeded.below(24), seeded.flag() ? origin : null);
      assertThat(StoreHeader.decode(header.encode())).as("seed %d", seed).isEqualTo(header);
    }
  }

  /** Reading checks Roaring's invariants, so no operation may leave one broken. */
  @Test
  void denseSetComesBackAfterEveryOperation() {
    for (int seed = 0; seed < Integer.getInteger("holdfast.seeds", 20); seed++) {
      Seeded seeded = new Seeded(seed);
      IdSet set = new IdSet();
      for (int round = 0; round < 60; round++) {
        IdSet other = dense(seeded);
        switch (seeded.below(9)) {
          case 0, 1 -> set.addAll(other);
          case 2 -> set.removeAll(other);
          case 3 -> set = set.intersection(other);
          case 4 -> set.take(seeded.below(9_000));
          case 5 -> set.addRange(Math.max(0, other.next(0)), other.next(0) + other.size());
          case 6 -> LongStream.of(other.first(5_000)).forEach(set::add);
          case 7 -> LongStream.of(other.first(5_000)).forEach(set::remove);
          default -> set.expandRuns();
        }
        IdSet read = IdSet.readFrom(new ByteSource(set.writeTo(new ByteSink()).toArray()));
        assertThat(read.hasSameMembers(set)).as("seed %d, round %d", seed, round).isTrue();
        set = seeded.flag() ? read : set;
      }
    }
  }

  @Test
  void recordsHaveTheSameReferencesExactlyIfTheirListsAreEqual() {
    List<long[]> lists =
        List.of(
            new long[0],
            new long[] {7},
            new long[] {7, 7},
            new long[] {7, 1 << 20},
            new long[] {1 << 20, 7});
    for (long[] these : lists) {
      for (long[] those : lists) {
        ObjectRecord one = new Draft(these, new byte[] {0}).committed(9, 1);
        ObjectRecord other = new Draft(those, new byte[] {0, 1}).committed(9, 100_000);
        assertThat(one.hasSameReferences(other)).isEqualTo(Arrays.equals(these, those));
      }
    }
  }

  /** Runs and scattered ids, at times enough for each kind of container. */
  private static IdSet dense(Seeded seeded) {
    IdSet set = new IdSet();
    int longest = 1 << seeded.below(17);
    int widest = 1 << seeded.below(8);
    long id = seeded.below(70_000);
    for (int runs = seeded.below(6_000); runs > 0 && id < 140_000; runs--) {
      long end = id + 1 + seeded.below(longest);
      set.addRange(id, end);
      id = end + seeded.below(widest + 1);
    }
    return set;
  }
}
