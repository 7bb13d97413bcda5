package dev.holdfast.internal.client.mapping;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.ConflictException;
import dev.holdfast.Converter;
import dev.holdfast.MappingException;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.internal.client.mapping.Bench.Of;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.math.BigInteger;
import java.net.URL;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class EncodingTest {
  record Point(int x, Optional<Point> next) {}

  record Copying(List<String> names) {
    Copying {
      names = new ArrayList<>(names);
    }
  }

  record Unfolding<T>(Unfolding<List<T>> next) {}

  @Persistent
  static final class Touchy implements Iterable<String> {
    boolean armed;

    @Override
    public Iterator<String> iterator() {
      throw new AssertionError("iterated");
    }

    @Override
    public boolean equals(Object other) {
      return this == other;
    }

    @Override
    public int hashCode() {
      if (armed) {
        throw new ConflictException("hashed", null);
      }
      return 1;
    }
  }

  private final Bench bench = new Bench(Touchy.class);

  @Test
  void showsExactlyWhatCanChangeInPlace() {
    int[] array = {1};
    List<Object> list = new ArrayList<>();
    List<Object> view = Collections.unmodifiableList(list);
    Object tracked = TrackingProxy.track(new ArrayList<>(List.of(1)), List.class);
    Value stored =
        bench.codec(Object.class).encode(List.of(array, view, Set.of(), tracked, "a"), bench);
    assertThat(bench.shown)
        .usingElementComparator((a, b) -> a == b ? 0 : 1)
        .containsExactly(array, view, tracked);
    bench.shown.clear();
    bench.codec(Object.class).decode(stored, bench);
    assertThat(bench.shown).containsExactly(array, List.of(1));
  }

  @Test
  void tellsOfTheCopyThatARecordsConstructorMakes() {
    Copying loaded = (Copying) bench.load(Copying.class, "{'names':['a']}");
    assertThat(bench.copies).isEqualTo(1);
    bench.codec(Copying.class).encode(loaded, bench);
    assertThat(bench.shown).anyMatch(shown -> shown == loaded.names());
  }

  @Test
  void knowsWhichTypesCannotChangeInPlace() {
    assertThat(
            List.<Of<?>>of(new Of<Point>() {}, new Of<Touchy>() {}, new Of<Optional<Instant>>() {}))
        .noneMatch(bench::mayChange);
    assertThat(
            List.<Of<?>>of(
                new Of<Copying>() {},
                new Of<Object>() {},
                new Of<Optional<int[]>>() {},
                new Of<Unfolding<String>>() {}))
        .allMatch(bench::mayChange);
  }

  @Test
  void sharesNoBytesWithTheProgram() {
    byte[] bytes = {1};
    Value stored = bench.codec(byte[].class).encode(bytes, bench);
    bytes[0] = 2;
    ((byte[]) bench.codec(byte[].class).decode(stored, bench))[0] = 3;
    assertThat(stored).isEqualTo(new Value.Bytes(new byte[] {1}));
  }

  @Test
  void persistentObjectIsAReferenceAndIsNotHashed() {
    Touchy object = new Touchy();
    Set<Touchy> set = Set.of(object, new Touchy(), new Touchy());
    object.armed = true;
    assertThat(bench.store(bench.codec(Iterable.class), object)).isEqualTo("{'$ref':'1'}");
    assertThat(bench.load(Iterable.class, "{'$ref':'1'}") == object).isTrue();
    assertThat(bench.store(bench.codec(Set.class), set)).contains("{'$ref':'1'}", "{'$ref':'3'}");
  }

  @Test
  void conflictWhileLoadingStaysAConflict() {
    Touchy object = new Touchy();
    object.armed = true;
    bench.reference((Enhanced) (Object) object);
    assertThatThrownBy(() -> bench.load(List.class, "[{'$set':[{'$ref':'1'}]}]"))
        .isInstanceOf(ConflictException.class);
  }

  @Test
  void nestingStopsExactlyWhereTheStoreWouldRefuse() {
    List<UnaryOperator<Object>> wrappers =
        List.of(
            inner -> new ArrayList<>(List.of(inner)),
            Collections::singleton,
            Optional::of,
            inner -> new Object[] {inner},
            inner -> Map.of(1, inner),
            inner -> new ConcurrentSkipListMap<>(Map.of("k", inner)));
    int[] levels = {1, 3, 2, 3, 4, 5};
    ValueCodec codec = bench.codec(Object.class);
    for (int i = 0; i < levels.length; i++) {
      Object value = 1;
      for (int level = 0; level < Limits.NESTING / levels[i]; level++) {
        value = wrappers.get(i).apply(value);
      }
      bench.roundTrip(codec, value);
      Object deeper = wrappers.get(i).apply(value);
      assertThatThrownBy(() -> codec.encode(deeper, bench)).hasMessageContaining("256 levels");
    }
  }

  @Test
  void refusesWhatItCannotStoreWithTheFix() {
    List<Object> ring = new ArrayList<>();
    ring.add(ring);
    assertRefused(ring, "contains itself");
    assertRefused(
        List.of(Map.of("k", Locale.ROOT)), "it[0][\"k\"]: a java.util.Locale", "Converter");
    assertRefused(
        new TreeSet<String>(Comparator.comparing(String::length)), "comparator()", "lambda");
    assertRefused(new IdentityHashMap<>(), "copy it into");
    assertRefused(new Point(1, Optional.empty()), "\"Point\"", "Options.withTypes");
    assertRefused(BigInteger.TEN.pow(Limits.NUMBER_DIGITS), "10000", "Converter");
  }

  @Test
  void converterAppliesAtAnyDepthAndToSubclasses() {
    Bench converting =
        new Bench(
            Options.defaults()
                .withConverter(Converter.of(Path.class, String.class, Path::toString, Path::of))
                .withConverter(
                    Converter.of(
                        BitSet.class, long[].class, BitSet::toLongArray, BitSet::valueOf)));
    BitSet bits = BitSet.valueOf(new long[] {5});
    assertThat(converting.store(converting.codec(new Of<List<BitSet>>() {}), List.of(bits)))
        .isEqualTo("{'$immutable':[[5]]}");
    assertThat(converting.shown).containsExactly(bits);
    List<Object> mixed = List.of(Path.of("a"), bits);
    assertThat(converting.roundTrip(converting.codec(Object.class), mixed)).isEqualTo(mixed);
  }

  @Test
  void faultyConverterIsNamed() {
    Bench converting =
        new Bench(
            Options.defaults()
                .withConverter(Converter.of(URL.class, String.class, url -> null, text -> null)));
    assertThatThrownBy(() -> converting.load(URL.class, "'a'"))
        .hasMessageContaining("fromStored of the Converter for java.net.URL returned null");
    Options circular =
        Options.defaults()
            .withConverter(Converter.of(URL.class, URL.class, url -> url, url -> url));
    assertThatThrownBy(() -> new Mapping(circular)).hasMessageContaining("leads back to");
  }

  private void assertRefused(Object value, String... parts) {
    assertThatThrownBy(() -> bench.codec(Object.class).encode(value, bench))
        .isInstanceOf(MappingException.class)
        .hasMessageContainingAll(parts);
  }
}
