package dev.holdfast.internal.offline;

import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.store.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a transaction tells its replica. It travels as an update of one id that no object has, so it
 * takes effect with the commit and may name new objects.
 *
 * @param merges false if any change by others to what it read or wrote is a conflict
 */
public record Directives(List<Value> pin, List<Value> unpin, boolean merges) {
  static final long ID = IdMap.FIRST_MADE_HERE;

  public Update asUpdate() {
    return Update.of(ID, Condition.ALWAYS)
        .withSet("pin", new Value.Array(pin))
        .withSet("unpin", new Value.Array(unpin))
        .withSet("merges", Value.of(merges));
  }

  static Directives in(List<ChangeSet> parts) {
    return parts.stream()
        .flatMap(part -> part.update().stream())
        .filter(update -> update.id() == ID)
        .findFirst()
        .map(Update::set)
        .map(
            set ->
                new Directives(
                    elements(set.get("pin")),
                    elements(set.get("unpin")),
                    Value.of(true).equals(set.get("merges"))))
        .orElse(new Directives(List.of(), List.of(), true));
  }

  private static List<Value> elements(@Nullable Value value) {
    return value instanceof Value.Array array ? array.elements() : List.of();
  }
}
