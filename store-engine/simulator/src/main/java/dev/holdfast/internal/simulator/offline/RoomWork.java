package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.testing.merge.IntendedChange;
import dev.holdfast.store.Value;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the author of one commit meant. No store sees this.
 *
 * @param token the identity of the write, which the journal gets
 * @param seen the commits whose effects the author saw
 * @param room the label of the room that it edits
 * @param reached whether the author came to that room from the hub
 */
record RoomWork(String token, Set<String> seen, String room, boolean reached, Edit edit) {
  /** The change to the room. */
  sealed interface Edit permits Write, ListEdit, Door, AssetIntent {
    String field();
  }

  /** The token overwrites a field's value. */
  record Write(String field, @Nullable Value old) implements Edit {}

  /** An edit of a list of values; the replica was told its steps if it is {@code recorded}. */
  record ListEdit(String field, IntendedChange change, boolean recorded) implements Edit {}

  /** A door to the room with this label is added; null stands for the removal of any one door. */
  record Door(@Nullable String added) implements Edit {
    @Override
    public String field() {
      return RoomEdits.DOORS;
    }
  }

  String author() {
    return token.substring(0, token.indexOf('.'));
  }
}
