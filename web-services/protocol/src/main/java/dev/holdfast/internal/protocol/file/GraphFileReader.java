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
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads one graph file into an import. Not thread-safe. */
final class GraphFileReader {
  private static final String PLAIN_JSON =
      "; to import plain JSON or JSON Lines, name a root for it (--root NAME, or ?root=NAME)";
  private static final MemberNames ENTRY =
      MemberNames.of("id", "type", "fields", "roots", "set", "members", "memberCount", "unbuilt");

  /** The members of the line that is being read. */
  private static final class Entry {
    @Nullable String label;
    @Nullable String type;
    @Nullable Map<String, Value> fields;
    @Nullable Map<String, Value> roots;
    @Nullable String set;
    @Nullable Long memberCount;
    List<String> unbuilt = List.of();
    boolean hasMembers;
  }

  private final WireReader in;
  private final StagedImport target;
  private final GraphFiles.Census census;
  private final MemberLines members;
  private final Map<String, Value> roots = new LinkedHashMap<>();

  /** The service knows the line of each object, but not the line where a root used a label. */
  private final Map<String, Long> linesOfRootLabels = new HashMap<>();

  private boolean hasRoots;
  private long line = 1;

  GraphFileReader(WireReader in, StagedImport target, GraphFiles.Census census) {
    this.census = census;
    this.in = in;
    this.target = target;
    members = new MemberLines(in, target);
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
      members.checkCounts();
      ImportResult done = target.commit(roots);
      Set<String> named = new HashSet<>(roots.keySet());
      named.addAll(target.rootsOfSets());
      long unreachable = done.objects() - census.reachedBy(named).orElse(done.objects());
      return new ImportResult(
          done.seq(), done.objects(), unreachable > 0 ? unreachable : null, done.sets());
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
    Entry entry = new Entry();
    for (String name = firstMember(); name != null; name = nextMember()) {
      switch (name) {
        case "id" -> entry.label = WireValueReader.GRAPH_FILE.label(in);
        case "type" -> entry.type = in.name(in.text());
        case "fields" -> entry.fields = WireValueReader.GRAPH_FILE.fields(in);
        case "roots" -> entry.roots = WireValueReader.GRAPH_FILE.fields(in);
        case "set" -> entry.set = readSet();
        case "memberCount" -> entry.memberCount = in.count();
        case "unbuilt" -> entry.unbuilt = in.list(WireReader::text);
        case "members" -> readMembers(entry);
        default -> throw new AssertionError(name);
      }
    }
    boolean describesObject =
        entry.label != null
            || entry.type != null
            || entry.fields != null
            || entry.memberCount != null
            || !entry.unbuilt.isEmpty();
    if (entry.roots != null) {
      if (describesObject || entry.set != null || entry.hasMembers) {
        throw in.invalid(
            "\"roots\" needs a line of its own, without \"id\", \"type\" or \"fields\"");
      }
      addRoots(entry.roots);
    } else if (entry.set != null) {
      if (describesObject || !entry.hasMembers) {
        throw hinted(in.invalid("a line with \"set\" has \"members\", and nothing else"));
      }
      members.endLine(entry.set, line, null, mark);
    } else {
      addObject(entry, mark);
    }
  }

  private String readSet() throws IOException {
    try {
      return WireValueReader.GRAPH_FILE.label(in);
    } catch (StoreException e) {
      throw hinted(e);
    }
  }

  private void readMembers(Entry entry) throws IOException {
    entry.hasMembers = true;
    if (entry.type != null) {
      checkIsSet(entry.type);
    }
    try {
      members.read(entry.set != null ? entry.set : entry.label, line);
    } catch (StoreException e) {
      throw hinted(e);
    }
  }

  private void addObject(Entry entry, long mark) {
    String label = required(entry.label, "id");
    String type = required(entry.type, "type");
    boolean listsMembers = entry.hasMembers || entry.memberCount != null;
    if (listsMembers || !entry.unbuilt.isEmpty()) {
      checkIsSet(type);
    }
    NewObject object =
        new NewObject(label, type, Objects.requireNonNullElse(entry.fields, Map.of()), line);
    target.add(target.unbuilt().without(entry.unbuilt, object), in.budget(), mark);
    if (listsMembers) {
      members.endLine(label, line, entry.memberCount, in.budget().held());
    }
  }

  private void checkIsSet(String type) {
    if (!SetMembers.isSet(type)) {
      throw hinted(
          in.invalid(
              "only the type \"%s\" has \"members\"; a field of %s belongs in \"fields\""
                  .formatted(IndexDefinition.SET_TYPE, StoreException.quote(type))));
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
