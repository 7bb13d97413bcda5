package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A series of commits while it is applied. It gives each commit the ids and versions that the
 * earlier ones led to, so that the commit is the same as if it had been sent alone. For one thread
 * at a time.
 */
public final class CommitSeries {
  private final List<KeyedCommit> commits;
  private final List<CommitResult> results = new ArrayList<>();
  private final Map<String, Long> idsByLabel = new HashMap<>();
  private final Map<Long, Long> versionsById = new HashMap<>();

  // Between these two commits, only the series itself has cut references.
  private long uncutFrom = Long.MAX_VALUE;
  private long uncutTo;

  public CommitSeries(List<KeyedCommit> commits) {
    replicaOf(commits);
    this.commits = commits;
  }

  /** Checks the form of a series, and returns the registration that its commits name. */
  public static @Nullable String replicaOf(List<KeyedCommit> commits) {
    if (commits.isEmpty()) {
      throw StoreException.invalid("a series needs at least one commit");
    }
    if (commits.size() > Limits.SERIES_COMMITS) {
      throw StoreException.tooLarge(
          "a series has at most %d commits, not %d; split it"
              .formatted(Limits.SERIES_COMMITS, commits.size()));
    }
    ChangeSet first = commits.get(0).changes();
    for (KeyedCommit commit : commits) {
      if (!Objects.equals(commit.changes().replica(), first.replica())
          || !Objects.equals(commit.changes().epoch(), first.epoch())) {
        throw StoreException.invalid(
            "all commits of a series must name the same replica and epoch");
      }
    }
    return first.replica();
  }

  /** Applies the series with one call for each commit. */
  public List<CommitResult> applySingly(BiFunction<ChangeSet, String, CommitResult> service) {
    return apply(
        () -> {
          KeyedCommit next = next();
          noteApplied(service.apply(next.changes(), next.key()), true);
        });
  }

  /**
   * Repeats a step until the series is applied or the step fails. Only a failure of the first step
   * is thrown.
   *
   * @param step applies one or more commits; if it fails, the results that it noted do not count
   */
  public List<CommitResult> apply(Runnable step) {
    List<CommitResult> durable = new ArrayList<>();
    try {
      while (hasNext()) {
        step.run();
        durable.addAll(results.subList(durable.size(), results.size()));
      }
    } catch (StoreException e) {
      if (durable.isEmpty()) {
        throw e;
      }
    }
    return durable;
  }

  public boolean hasNext() {
    return results.size() < commits.size();
  }

  /** Returns the first commit that has no result yet, as it would be sent alone. */
  public KeyedCommit next() {
    KeyedCommit commit = commits.get(results.size());
    return results.isEmpty() ? commit : new KeyedCommit(commit.key(), resolve(commit.changes()));
  }

  /**
   * Takes the result of the {@link #next} commit.
   *
   * @param wasUncut false if the result is that of an attempt which tolerated more cuts
   */
  public void noteApplied(CommitResult result, boolean wasUncut) {
    ChangeSet changes = commits.get(results.size()).changes();
    results.add(result);
    if (!hasNext()) {
      return;
    }
    idsByLabel.putAll(result.ids());
    noteVersions(changes, result.seq());
    if (wasUncut && changes.uncutSince().isPresent()) {
      long since = changes.uncutSince().getAsLong();
      if (since < uncutFrom || since > uncutTo) {
        uncutFrom = since;
      }
      uncutTo = result.seq();
    }
  }

  /**
   * An update that checked no version may have followed somebody else's. A later commit has not
   * seen that change, so it does not get the new version, and conflicts.
   */
  private void noteVersions(ChangeSet changes, long seq) {
    Set<Long> checked = new HashSet<>();
    Set<Long> written = new HashSet<>();
    changes.read().forEach(read -> checked.add(read.id()));
    for (Update update : changes.update()) {
      written.add(update.id());
      if (update.condition() instanceof Condition.Version) {
        checked.add(update.id());
      }
    }
    if (!changes.roots().isEmpty()) {
      written.add(StoredObject.ROOTS_ID);
    }
    written.retainAll(checked);
    written.forEach(id -> versionsById.put(id, seq));
  }

  private ChangeSet resolve(ChangeSet changes) {
    Set<String> own = new HashSet<>();
    changes.create().forEach(object -> own.add(object.label()));
    Function<Value.Reference, Value> links = reference -> resolve(reference, own);
    return new ChangeSet(
        changes.create().stream().map(object -> resolve(object, links)).toList(),
        changes.update().stream().map(update -> resolve(update, links)).toList(),
        changes.read().stream()
            .map(read -> new ObjectVersion(read.id(), versionOf(read.id(), read.version())))
            .toList(),
        Values.mapReferences(changes.roots(), links),
        changes.members().stream().map(change -> change.mapReferences(links)).toList(),
        changes.queries(),
        changes.offline(),
        changes.replica(),
        changes.epoch(),
        resolve(changes.uncutSince()),
        changes.model(),
        changes.provenance());
  }

  private OptionalLong resolve(OptionalLong uncutSince) {
    return uncutSince.isPresent() && uncutSince.getAsLong() >= uncutFrom
        ? OptionalLong.of(Math.max(uncutSince.getAsLong(), uncutTo))
        : uncutSince;
  }

  private Value resolve(Value.Reference reference, Set<String> ownLabels) {
    Long id =
        reference instanceof Value.NewRef newRef && !ownLabels.contains(newRef.label())
            ? idsByLabel.get(newRef.label())
            : null;
    return id == null ? reference : Value.ref(id);
  }

  private static NewObject resolve(NewObject object, Function<Value.Reference, Value> links) {
    return new NewObject(
        object.label(), object.type(), Values.mapReferences(object.fields(), links), object.line());
  }

  private Update resolve(Update update, Function<Value.Reference, Value> links) {
    Condition condition =
        update.condition() instanceof Condition.Version expected
            ? new Condition.Version(versionOf(update.id(), expected.version()))
            : new Condition.Expect(
                Values.mapReferences(((Condition.Expect) update.condition()).fields(), links));
    Map<String, List<Value>> append = new LinkedHashMap<>();
    update
        .append()
        .forEach(
            (field, elements) ->
                append.put(
                    field,
                    elements.stream().map(each -> Values.mapReferences(each, links)).toList()));
    return new Update(
        update.id(),
        condition,
        Values.mapReferences(update.set(), links),
        update.unset(),
        append,
        update.increment());
  }

  private long versionOf(long id, long sent) {
    return versionsById.getOrDefault(id, sent);
  }
}
