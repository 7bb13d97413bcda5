package dev.holdfast.internal.protocol.file;

import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reads the members of a graph file's sets, and checks the counts that it states. Not thread-safe.
 */
final class MemberLines {
  /** The members that are read before they go to the import, so that a line may have any number. */
  private static final int PIECE = 256;

  /** A set whose line says how many members the file lists for it. */
  private static final class Stated {
    final long line;
    final long count;
    long listed;

    Stated(long line, long count, long listed) {
      this.line = line;
      this.count = count;
      this.listed = listed;
    }
  }

  private final WireReader in;
  private final StagedImport target;
  private final Map<String, Stated> stated = new LinkedHashMap<>();

  /** The members of the current line that have not gone to the import. */
  private List<Value> held = new ArrayList<>();

  private long listedOnLine;

  MemberLines(WireReader in, StagedImport target) {
    this.in = in;
    this.target = target;
  }

  /** Reads an array of labels. They all stay in memory if the line has not named its set yet. */
  void read(@Nullable String set, long line) throws IOException {
    if (in.token() != JsonToken.START_ARRAY) {
      throw in.expected("an array of labels");
    }
    long mark = in.budget().held();
    while (in.advance() && in.token() != JsonToken.END_ARRAY) {
      in.countItem();
      held.add(WireValueReader.GRAPH_FILE.target(in));
      listedOnLine++;
      if (set != null && held.size() == PIECE) {
        pass(set, line, mark);
      }
    }
  }

  /** Ends a line of a set. The mark is that of the heap budget for what the line has left. */
  void endLine(String set, long line, @Nullable Long count, long mark) {
    pass(set, line, mark);
    Stated known = stated.get(set);
    if (count != null) {
      // The entry stays in memory until the import ends.
      in.countItem();
      stated.put(set, new Stated(line, count, listedOnLine));
    } else if (known != null) {
      known.listed += listedOnLine;
    }
    listedOnLine = 0;
  }

  /** Refuses a file that has lost a line of members, which no undefined label would show. */
  void checkCounts() {
    stated.forEach(
        (set, size) -> {
          if (size.listed != size.count) {
            throw StoreException.invalid(
                "line %d: the set %s has the \"memberCount\" %d, but this line and later ones list %d members; the file is cut, or else remove the count"
                    .formatted(size.line, StoreException.quote(set), size.count, size.listed));
          }
        });
  }

  private void pass(String set, long line, long mark) {
    target.add(new MemberChange(Value.newRef(set), held, List.of(), line), in.budget(), mark);
    held = new ArrayList<>();
  }
}
