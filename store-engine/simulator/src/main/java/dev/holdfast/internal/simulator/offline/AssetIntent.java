package dev.holdfast.internal.simulator.offline;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What an author meant to do with one asset of the indexed set. The asset is the work's room.
 *
 * @param serial the key that the asset is to have
 * @param oldSerial the key that the author saw it with
 * @param reliesOn the labels that a query for that key gave, if the commit must not be merged
 */
record AssetIntent(Kind kind, String serial, String oldSerial, @Nullable List<String> reliesOn)
    implements RoomWork.Edit {

  enum Kind {
    ADD,
    REMOVE,
    CHANGE_KEY
  }

  @Override
  public String field() {
    return kind == Kind.CHANGE_KEY ? AssetQueries.SERIAL : "";
  }
}
