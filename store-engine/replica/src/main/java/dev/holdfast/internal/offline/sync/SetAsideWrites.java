package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.collections.StructureEdit;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.offline.local.CommitsByObject;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The values that set-aside commits have written and removed, as hashes. A later commit that takes
 * one of those changes back must wait with that commit. Otherwise it could hit an equal value of
 * someone else's, and a retry of the earlier commit would undo it.
 */
final class SetAsideWrites {
  private interface Visitor {
    void visit(long id, int hash, boolean isAdded);
  }

  private final Set<Integer> added = new HashSet<>();
  private final Set<Integer> removed = new HashSet<>();

  /** By set, the first commit that has added each member, and the first that has removed it. */
  private final Map<Long, CommitsByObject> adders = new HashMap<>();

  private final Map<Long, CommitsByObject> removers = new HashMap<>();

  void add(LocalCommit commit) {
    for (MemberEdit edit : commit.sets().members()) {
      commitsOf(adders, edit).putIfAbsent(edit.added(), commit.number());
      commitsOf(removers, edit).putIfAbsent(edit.removed(), commit.number());
    }
    forEachChange(commit, (id, hash, isAdded) -> (isAdded ? added : removed).add(hash));
  }

  /** Returns the objects and collections in which a commit takes back a set-aside change. */
  IdSet takenBackBy(LocalCommit commit) {
    IdSet ids = new IdSet();
    if (!added.isEmpty() || !removed.isEmpty()) {
      forEachChange(
          commit,
          (id, hash, isAdded) -> {
            if ((isAdded ? removed : added).contains(hash)) {
              ids.add(id);
            }
          });
    }
    return ids;
  }

  /** Returns a set-aside commit whose change of a membership this commit takes back, or 0. */
  long commitOfMemberIn(LocalCommit commit) {
    return commit.sets().members().stream()
        .flatMapToLong(
            edit ->
                LongStream.concat(
                    Arrays.stream(edit.removed().toArray()).map(commitsOf(adders, edit)::get),
                    Arrays.stream(edit.added().toArray()).map(commitsOf(removers, edit)::get)))
        .max()
        .orElse(0);
  }

  private static CommitsByObject commitsOf(Map<Long, CommitsByObject> bySet, MemberEdit edit) {
    return bySet.computeIfAbsent(edit.set(), set -> new CommitsByObject());
  }

  private static void forEachChange(LocalCommit commit, Visitor visitor) {
    for (ObjectEdit edit : commit.edits().values()) {
      // Increments count in any order.
      if (!edit.type().equals(RecordNode.TYPE) && !edit.isBlind()) {
        compare(
            edit.id(),
            Long.hashCode(edit.id()),
            new Value.Struct(edit.before()),
            new Value.Struct(edit.after()),
            visitor);
      }
    }
    for (StructureEdit edit : commit.structureEdits()) {
      compare(
          edit.owner(),
          Long.hashCode(edit.owner()),
          CollectionMerger.entriesBefore(edit),
          CollectionMerger.entriesAfter(edit),
          visitor);
    }
  }

  private static void compare(
      long id, int place, @Nullable Value before, @Nullable Value after, Visitor visitor) {
    if (Objects.equals(before, after)) {
      return;
    }
    if (before instanceof Value.Struct a && after instanceof Value.Struct b) {
      Stream.concat(a.members().keySet().stream(), b.members().keySet().stream())
          .distinct()
          .forEach(
              name ->
                  compare(
                      id, mix(place, name), a.members().get(name), b.members().get(name), visitor));
    } else if (before instanceof Value.Tagged a && after instanceof Value.Tagged b) {
      compare(id, place, a.value(), b.value(), visitor);
    } else if (before instanceof Value.Array a && after instanceof Value.Array b) {
      int same = 0;
      while (same < Math.min(a.elements().size(), b.elements().size())
          && a.elements().get(same).equals(b.elements().get(same))) {
        same++;
      }
      Map<Value, Integer> gains = new HashMap<>();
      a.elements().stream().skip(same).forEach(it -> gains.merge(it, -1, Integer::sum));
      b.elements().stream().skip(same).forEach(it -> gains.merge(it, 1, Integer::sum));
      gains.forEach(
          (value, gain) -> {
            if (gain != 0) {
              visitor.visit(id, mix(place, value), gain > 0);
            }
          });
    } else {
      visitor.visit(id, mix(place, before), false);
      visitor.visit(id, mix(place, after), true);
    }
  }

  /** Small numbers and ids have neighbouring hashes, which a plain sum would confuse. */
  private static int mix(int place, @Nullable Object part) {
    return Long.hashCode(
        ((long) place << Integer.SIZE | Integer.toUnsignedLong(part == null ? -1 : part.hashCode()))
            * 0x9E3779B97F4A7C15L);
  }
}
