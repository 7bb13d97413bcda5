package dev.holdfast.internal.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DemoCampusTest {
  @Test
  void theSeedDecidesTheCampus() {
    assertThat(DemoCampus.generate(1))
        .isEqualTo(DemoCampus.generate(1))
        .isNotEqualTo(DemoCampus.generate(2));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void doorsLeadFromTheEntranceToEveryRoomButThoseOfTheAnnex(long seed) {
    Map<String, NewObject> objects =
        DemoCampus.generate(seed).create().stream()
            .collect(Collectors.toMap(NewObject::label, object -> object));
    Set<String> visited = new HashSet<>();
    Deque<Value> waiting =
        new ArrayDeque<>(List.of(objects.get("campus").fields().get("entrance")));
    while (!waiting.isEmpty()) {
      Value room = waiting.remove();
      if (visited.add(label(room))) {
        for (Value door :
            ((Value.Array) objects.get(label(room)).fields().get("doors")).elements()) {
          Map<String, Value> fields = objects.get(label(door)).fields();
          List<Value> sides = List.of(fields.get("from"), fields.get("to"));
          assertThat(sides).contains(room);
          waiting.addAll(sides);
        }
      }
    }
    assertThat(objects.values())
        .filteredOn(object -> object.type().equals("Room"))
        .anyMatch(room -> !visited.contains(room.label()))
        .allMatch(
            room ->
                visited.contains(room.label())
                    != label(room.fields().get("building")).equals("Old Annex"));
  }

  private static String label(Value reference) {
    return ((Value.NewRef) reference).label();
  }
}
