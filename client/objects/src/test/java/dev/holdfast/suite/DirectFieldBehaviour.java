package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.MappingException;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The fields that go straight to and from bytes, and the bulk work that this is for. */
public abstract class DirectFieldBehaviour extends Behaviour {
  @Persistent
  static class Plain {
    boolean flag;
    byte tiny;
    short small;
    int whole;
    long wide;
    float single;
    double real;
    String text;
    byte[] bytes;
    double[] reals;
    Plain next;
    List<Plain> others = new ArrayList<>();
  }

  @Test
  void newObjectsAreStoredAsTheirCodecsWouldStoreThem() {
    Plain plain = new Plain();
    plain.flag = true;
    plain.tiny = Byte.MIN_VALUE;
    plain.small = Short.MAX_VALUE;
    plain.whole = -1;
    plain.wide = Long.MIN_VALUE;
    plain.single = 0.1f;
    plain.real = -0.0;
    plain.text = "a\u0080\u0100\ud800";
    plain.bytes = new byte[] {1, -1};
    plain.next = plain;
    plain.others.addAll(Arrays.asList(plain, null, plain));
    // Its references are the first of their kind, which the codec checks.
    Plain first = new Plain();
    first.next = plain;
    first.others.add(plain);

    store.write(ws -> ws.setRoot("first", first));

    long id = ((Value.Ref) recordOf("first").fields().get("next")).id();
    Map<String, Value> expected = new LinkedHashMap<>();
    expected.put("flag", Value.of(true));
    expected.put("tiny", Value.of(-128));
    expected.put("small", Value.of(32_767));
    expected.put("whole", Value.of(-1));
    expected.put("wide", Value.of(Long.MIN_VALUE));
    expected.put("single", new Value.Real(0.1f));
    expected.put("real", new Value.Real(-0.0));
    expected.put("text", Value.of("a\u0080\u0100\ud800"));
    expected.put("bytes", new Value.Bytes(new byte[] {1, -1}));
    expected.put("reals", Value.NULL);
    expected.put("next", Value.ref(id));
    expected.put("others", Value.array(Value.ref(id), Value.NULL, Value.ref(id)));
    assertThat(recordOf(id).fields()).containsExactlyEntriesOf(expected);
    assertThat(this.<String>readAfresh(ws -> describe(ws.root("first", Plain.class).next)))
        .isEqualTo(describe(plain));
  }

  @Test
  void aNumberThatDoesNotFitIsRefusedAndOneInAnotherFormIsRead() {
    store.write(ws -> ws.setRoot("plain", new Plain()));
    set("real", Value.of(3));
    set("whole", new Value.Real(4));
    assertThat(this.<Double>readAfresh(ws -> root(ws).real + root(ws).whole)).isEqualTo(7);

    Map.of("tiny", Value.of(128), "small", Value.of(1 << 15), "whole", Value.of(1L << 31))
        .forEach(
            (field, value) -> {
              set(field, value);
              assertThatThrownBy(
                      () -> readAfresh(ws -> root(ws).tiny + root(ws).small + root(ws).whole))
                  .isInstanceOf(MappingException.class)
                  .hasMessageContaining(field);
              set(field, Value.of(0));
            });
  }

  @Test
  void aCommitThatTakesSeveralRequestsKeepsItsReferencesBothWays() {
    reopen(Options.defaults().withMemoryBytes(1 << 20));
    List<Plain> all = chain(6_000, 1_000);
    Random random = new Random(1);
    all.forEach(plain -> plain.others.add(all.get(random.nextInt(all.size()))));
    List<Long> targets = all.stream().map(plain -> plain.others.get(0).wide).toList();

    store.write(ws -> ws.setRoot("plain", all.get(0)));

    assertThat(wire.stages()).hasSizeGreaterThan(1);
    assertThat(
            this.<List<Long>>readAfresh(ws -> along(ws).map(it -> it.others.get(0).wide).toList()))
        .isEqualTo(targets);
  }

  @Test
  void arraysThatTheProgramKeepsFromABulkLoadAreStillStored() {
    List<Plain> all = chain(10_000, 8);
    byte[] early = all.get(1).bytes;
    byte[] late = all.get(9_999).bytes;
    double[] reals = {1.5};
    all.get(2).reals = reals;
    byte[] shared = all.get(3).bytes;
    all.get(4).bytes = shared;
    store.write(ws -> ws.setRoot("plain", all.get(0)));

    store.write(
        ws -> {
          early[0] = 1;
          late[0] = 2;
          reals[0] = 2.5;
          shared[0] = 3;
        });

    assertThat(changedBytes()).isEqualTo(Map.of(1L, 1, 9_999L, 2, 3L, 3, 4L, 3));
    assertThat(this.<Double>readAfresh(ws -> root(ws).next.next.reals[0])).isEqualTo(2.5);
    assertThat(store.<byte[]>read(ws -> root(ws).next.bytes)).isSameAs(early);
  }

  @Test
  void arraysThatTheProgramKeepsFromALongWalkAreStoredOrTakenBack() {
    store.write(ws -> ws.setRoot("plain", chain(10_000, 8).get(0)));
    reopen();
    List<byte[]> kept = store.read(ws -> along(ws).map(it -> it.bytes).toList());

    assertThatThrownBy(
            () ->
                store.write(
                    ws -> {
                      kept.get(5)[0] = 9;
                      kept.get(9_998)[0] = 9;
                      throw new IllegalStateException("rolled back");
                    }))
        .hasMessage("rolled back");
    store.write(ws -> kept.get(6)[0] = 1);

    assertThat(kept.get(5)).containsOnly(0);
    assertThat(kept.get(9_998)).containsOnly(0);
    assertThat(changedBytes()).isEqualTo(Map.of(6L, 1));
  }

  @Test
  void aLongReadThatChangesAnEarlyArrayIsRefused() {
    store.write(ws -> ws.setRoot("plain", chain(10_000, 8).get(0)));
    reopen();

    assertThatThrownBy(
            () ->
                store.read(
                    ws -> {
                      Arrays.fill(root(ws).bytes, (byte) 1);
                      return along(ws).mapToInt(it -> Arrays.hashCode(it.bytes)).sum();
                    }))
        .hasMessageContaining("inside read()");

    store.write(ws -> root(ws).whole++);
    assertThat(changedBytes()).isEmpty();
  }

  @Test
  void aReadThatChangesAnArrayOfABulkLoadIsRefused() {
    List<Plain> all = chain(10_000, 8);
    store.write(ws -> ws.setRoot("plain", all.get(0)));

    assertThatThrownBy(
            () ->
                store.read(
                    ws -> {
                      Arrays.fill(all.get(9_999).bytes, (byte) 1);
                      return true;
                    }))
        .hasMessageContaining("inside read()");

    store.write(ws -> root(ws).whole++);
    assertThat(changedBytes()).isEmpty();
  }

  @Test
  void aKeptArrayOfZerosGivesWayToALongerOneThatAnotherHasStored() {
    List<Plain> all = chain(10_000, 8);
    double[] kept = new double[24];
    all.get(0).reals = kept;
    store.write(ws -> ws.setRoot("plain", all.get(0)));
    writeElsewhere(ws -> root(ws).reals = new double[48]);

    store.write(ws -> root(ws).whole = Arrays.copyOf(root(ws).reals, 100).length);

    assertThat(this.<Integer>readAfresh(ws -> root(ws).reals.length)).isEqualTo(48);
    assertThat(kept).hasSize(24);
  }

  private static List<Plain> chain(int length, int bytes) {
    List<Plain> all = Stream.generate(Plain::new).limit(length).toList();
    for (int i = 0; i < length; i++) {
      all.get(i).wide = i;
      all.get(i).bytes = new byte[bytes];
      all.get(i).next = i + 1 < length ? all.get(i + 1) : null;
    }
    return all;
  }

  private Map<Long, Integer> changedBytes() {
    return readAfresh(
        ws ->
            along(ws)
                .filter(it -> it.bytes[0] != 0)
                .collect(Collectors.toMap(it -> it.wide, it -> (int) it.bytes[0])));
  }

  private static Plain root(Workspace ws) {
    return ws.root("plain", Plain.class);
  }

  private static Stream<Plain> along(Workspace ws) {
    return Stream.iterate(root(ws), Objects::nonNull, it -> it.next);
  }

  private void set(String field, Value value) {
    Update update = Update.of(recordOf("plain").id(), Condition.ALWAYS).withSet(field, value);
    service.commit(ChangeSet.builder().update(update).build());
  }

  private static String describe(Plain it) {
    return Arrays.deepToString(
        new Object[] {
          it.flag,
          it.tiny,
          it.small,
          it.whole,
          it.wide,
          it.single,
          it.real,
          it.text,
          it.bytes,
          it.reals,
          it.next == it,
          it.others.stream().map(other -> other == it).toList()
        });
  }
}
