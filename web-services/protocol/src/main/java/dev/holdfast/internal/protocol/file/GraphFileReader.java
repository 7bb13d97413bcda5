package dev.holdfast.internal.protocol.file;

import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads one graph file into an import. Not thread-safe. */
final class GraphFileReader {
  private static final String PLAIN_JSON =
      "; to import plain JSON or JSON Lines, name a root for it (--root NAME, or ?root=NAME)";
  private static final MemberNames ENTRY = MemberNames.of("id", "type", "fields", "roots");

  private final WireReader in;
  private final StagedImport target;
  private final GraphFiles.Census census;
  private final Map<String, Value> roots = new LinkedHashMap<>();

  /** The service knows the line of each object, but not the line where a root used a label. */
  private final Map<String, Long> linesOfRootLabels = new HashMap<>();

  private boolean hasRoots;
  private long line = 1;

  GraphFileReader(WireReader in, StagedImport target, GraphFiles.Census census) {
    this.census = census;
    this.in = in;
    this.target = target;
  }

  ImportResult read() throws IOException {
    try {
      readEntries();
      if (!hasRoots) {
        // The file is cut, or the next collection would reclaim its objects.
        target.checkLabelsIfUnstaged();
        throw StoreException.invalid(
            "line "
                + line
                + ": the file ends without a \"roots\" line, so it is cut or nothing would keep its"
                + " objects alive; add a line such as {\"roots\": {\"name\": {\"$ref\": \"label\"}}}"
                + PLAIN_JSON);
      }
      ImportResult done = target.commit(roots);
      long unreachable = done.objects() - census.reachedBy(roots.keySet()).orElse(done.objects());
      return new ImportResult(done.seq(), done.objects(), unreachable > 0 ? unreachable : null);
    } catch (LabelException e) {
      throw reworded(e);
    }
  }

  private void readEntries() throws IOException {
    if (in.token() == JsonToken.START_ARRAY) {
      while (in.advance() && in.token() != JsonToken.END_ARRAY) {
        readEntry();
      }
      in.expectEnd();
    } else {
      do {
        readEntry();
      } while (in.advance());
    }
  }

  private void readEntry() throws IOException {
    line = in.line();
    long mark = in.budget().held();
    String label = null;
    String type = null;
    Map<String, Value> fields = null;
    Map<String, Value> named = null;
    for (String name = firstMember(); name != null; name = nextMember()) {
      switch (name) {
        case "id" -> label = WireValueReader.GRAPH_FILE.label(in);
        case "type" -> type = in.name(in.text());
        case "fields" -> fields = WireValueReader.GRAPH_FILE.fields(in);
        case "roots" -> named = WireValueReader.GRAPH_FILE.fields(in);
        default -> throw new AssertionError(name);
      }
    }
    if (named == null) {
      NewObject object =
          new NewObject(
              required(label, "id"),
              required(type, "type"),
              fields == null ? Map.of() : fields,
              line);
      target.add(object, in.budget(), mark);
    } else if (label == null && type == null && fields == null) {
      addRoots(named);
    } else {
      throw in.invalid("\"roots\" needs a line of its own, without \"id\", \"type\" or \"fields\"");
    }
  }

  private @Nullable String firstMember() throws IOException {
    if (in.token() != JsonToken.START_OBJECT) {
      throw hinted(in.expected("an object"));
    }
    in.beginMessage();
    return nextMember();
  }

  private @Nullable String nextMember() throws IOException {
    try {
      return in.nextMember(ENTRY);
    } catch (StoreException e) {
      throw hinted(e);
    }
  }

  private String required(@Nullable String value, String member) {
    try {
      return in.required(value, member);
    } catch (StoreException e) {
      throw hinted(e);
    }
  }

  /** Adds a hint to an error in the first entry, since the file may be no graph file at all. */
  private StoreException hinted(StoreException refusal) {
    return refusal.code() != ErrorCode.INVALID || hasRoots || !target.isEmpty()
        ? refusal
        : new StoreException(refusal.code(), refusal.getMessage() + PLAIN_JSON, refusal);
  }

  private void addRoots(Map<String, Value> named) {
    hasRoots = true;
    named.forEach(
        (name, value) -> {
          if (roots.put(name, value) != null) {
            throw in.invalid(
                "the root " + StoreException.quote(name) + " is set on an earlier line too");
          }
          Values.forEachReference(
              value,
              reference -> {
                if (reference instanceof Value.NewRef ref) {
                  linesOfRootLabels.putIfAbsent(ref.label(), line);
                }
              });
        });
  }

  private StoreException reworded(LabelException e) {
    long at = e.line() > 0 ? e.line() : linesOfRootLabels.getOrDefault(e.label(), 0L);
    String label = StoreException.quote(e.label());
    String cause =
        e.problem() == LabelException.Problem.UNDEFINED
            ? "reference to " + label + ", which no line of the file defines"
            : "the label " + label + " is defined a second time; give each object its own \"id\"";
    // A remote service is not sent the lines, and a root's line never repeats a label.
    boolean known = at > 0 && (e.line() > 0 || e.problem() == LabelException.Problem.UNDEFINED);
    return new StoreException(ErrorCode.INVALID, (known ? "line " + at + ": " : "") + cause, e);
  }
}
