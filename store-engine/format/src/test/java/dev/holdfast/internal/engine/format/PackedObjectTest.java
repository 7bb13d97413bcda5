package dev.holdfast.internal.engine.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PackedObjectTest {
  @Test
  void seededObjectsComeBackFromTheFormInWhichTheyAreSwapped() {
    for (int seed = 0; seed < 200; seed++) {
      StoredObject object = object(seed);

      byte[] swapped = PackedObject.of(object).writeTo(new ByteSink()).toArray();

      assertThat(PackedObject.readFrom(new ByteSource(swapped)).toStored())
          .as("seed %d", seed)
          .isEqualTo(object);
    }
  }

  @Test
  void aCursorFindsEachFieldInAnyOrder() {
    FieldCursor cursor = new FieldCursor();
    NameDictionary names = NameDictionary.empty();
    for (int seed = 0; seed < 200; seed++) {
      StoredObject object = object(seed);
      List<String> fields = new ArrayList<>(object.fields().keySet());
      Collections.shuffle(fields, new Random(seed));

      cursor.on(PackedObject.encode(object, names));

      assertThat(cursor.type()).isEqualTo(object.type());
      assertThat(cursor.seek("no such field", 0)).isFalse();
      for (String field : fields) {
        assertThat(cursor.seek(field, seed % 5)).isTrue();
        assertThat(cursor.value()).as("seed %d", seed).isEqualTo(object.fields().get(field));
      }
    }
  }

  @Test
  void numberedObjectsDecodeToWhatWasEncodedAlsoAfterAMove() {
    for (int seed = 0; seed < 200; seed++) {
      NameDictionary names = NameDictionary.empty();
      Drafts first = NumberedObjects.newDrafts(names);
      Drafts second = NumberedObjects.newDrafts(names);
      List<NewObject> objects = new ArrayList<>();
      for (int number = 35; number < 38; number++) {
        StoredObject object = object(seed + number);
        Map<String, Value> fields = new LinkedHashMap<>(object.fields());
        fields.put("next", Value.newRef(Labels.ofNumber(number + 1)));
        fields.put("far", new Value.PeerRef("stock", number));
        objects.add(new NewObject(Labels.ofNumber(number), object.type(), fields));
        first.add(object.type(), fields);
      }

      first.moveLastTo(second);

      assertThat(new NumberedObjects(first, 35)).isEqualTo(objects.subList(0, 2));
      assertThat(new NumberedObjects(second, 37)).isEqualTo(objects.subList(2, 3));
      Set<Integer> crossing = new HashSet<>();
      second.forEachPeerReference((position, reference) -> crossing.add(position));
      assertThat(crossing).containsExactly(0);
    }
  }

  @Test
  void scatteredRecordsKeepLittleMoreThanThemselvesInMemory() {
    SharedArrays shared = new SharedArrays();

    long kept = IntStream.range(0, 10_000).filter(i -> shared.keeps(new byte[16_384], 100)).count();

    assertThat(kept * 16_384).isLessThanOrEqualTo(2 * 10_000 * 100 + (128 << 10));
  }

  @Test
  void neighboursStayInTheirArrays() {
    SharedArrays shared = new SharedArrays();
    for (int pages = 0; pages < 100; pages++) {
      byte[] page = new byte[16_384];
      assertThat(IntStream.range(0, 160)).allMatch(i -> shared.keeps(page, 100));
    }
  }

  private static StoredObject object(int seed) {
    Seeded s = new Seeded(seed);
    return new StoredObject(s.id(), s.text(), s.id(), s.fields());
  }
}
