package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Lays out commits, changes and versions for a person. Long values are cut. */
final class HistoryLines {
  private static final int MOST_MEMBERS_NAMED = 10;

  private HistoryLines() {}

  static List<String> of(List<LoggedCommit> commits) {
    List<List<String>> rows = new ArrayList<>(List.of(List.of("SEQ", "TIME", "AUTHOR", "NOTE")));
    for (LoggedCommit commit : commits) {
      rows.add(
          List.of(
              Long.toString(commit.seq()),
              commit.time().toString(),
              MatchTable.shortened(commit.provenance().author()),
              Text.printable(Objects.requireNonNullElse(commit.provenance().note(), ""))));
    }
    return commits.isEmpty() ? List.of() : MatchTable.aligned(rows);
  }

  static List<String> of(CommitChanges page) {
    List<String> lines = new ArrayList<>(List.of(heading(page.commit())));
    for (CommitChanges.Change change : page.changes()) {
      String object = name(change.id(), change.type());
      if (change.before() == null) {
        lines.add("Created " + object);
        addFields(change.after(), lines);
      } else {
        lines.add("Changed " + object);
        addDifferences(change.before(), change.after(), lines);
      }
    }
    for (CommitChanges.Membership set : page.members()) {
      addMembers("Added to", set.set(), set.added(), lines);
      addMembers("Removed from", set.set(), set.removed(), lines);
    }
    return lines;
  }

  static List<String> of(long id, Versions page) {
    List<String> lines = new ArrayList<>(List.of("Versions of " + name(id, page.type())));
    for (Versions.Version version : page.versions()) {
      lines.add(
          version.commit() == null
              ? "Commit " + version.seq() + ", from before the kept commits"
              : heading(version.commit()));
      addFields(version.fields(), lines);
    }
    return lines;
  }

  private static String heading(LoggedCommit commit) {
    Provenance from = commit.provenance();
    return "Commit "
        + commit.seq()
        + " at "
        + commit.time()
        + (from.author().isEmpty() ? "" : " by " + from.author())
        + (from.madeAt() == null ? "" : ", made offline at " + from.madeAt())
        + (from.note() == null ? "" : ": " + from.note());
  }

  private static String name(long id, String type) {
    return id == StoredObject.ROOTS_ID ? "the roots" : MatchTable.shortened(type) + " #" + id;
  }

  private static void addFields(Map<String, Value> fields, List<String> lines) {
    if (fields.containsKey(History.ERASED)) {
      lines.add("  (erased)");
    } else {
      fields.forEach((field, value) -> lines.add(line(field, show(value))));
    }
  }

  private static void addDifferences(
      Map<String, Value> before, Map<String, Value> after, List<String> lines) {
    if (before.containsKey(History.ERASED) || after.containsKey(History.ERASED)) {
      lines.add("  (erased)");
      return;
    }
    Set<String> fields = new LinkedHashSet<>(before.keySet());
    fields.addAll(after.keySet());
    for (String field : fields) {
      if (!Objects.equals(before.get(field), after.get(field))) {
        lines.add(line(field, show(before.get(field)) + " -> " + show(after.get(field))));
      }
    }
  }

  private static void addMembers(String verb, long set, List<Long> members, List<String> lines) {
    if (!members.isEmpty()) {
      int unnamed = members.size() - MOST_MEMBERS_NAMED;
      lines.add(
          members.stream()
              .limit(MOST_MEMBERS_NAMED)
              .map(id -> "#" + id)
              .collect(
                  Collectors.joining(
                      ", ",
                      verb + " the set #" + set + ": ",
                      unnamed > 0 ? " and " + Text.number(unnamed) + " more" : "")));
    }
  }

  private static String line(String field, String value) {
    return "  " + MatchTable.shortened(field) + ": " + value;
  }

  /** A text is quoted, so that it cannot pass for a number, a reference or an arrow. */
  private static String show(@Nullable Value value) {
    if (value instanceof Value.Text text) {
      return '"'
          + MatchTable.shortened(text.value().replace("\\", "\\\\").replace("\"", "\\\""))
          + '"';
    }
    return value == null ? "(none)" : MatchTable.shortened(MatchTable.text(value));
  }
}
