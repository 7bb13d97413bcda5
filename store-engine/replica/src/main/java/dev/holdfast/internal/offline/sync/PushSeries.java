package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.store.commit.ChangeSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The oldest commits, as one request for the server. Each stays a commit of its own, with its own
 * key. The series ends before a commit that needs the answers to earlier ones, or a pull.
 */
final class PushSeries {
  private static final int MOST_COMMITS = 1_000;

  /** Bounds the server's work, since it writes each edited object whole. */
  private static final long MOST_REWRITTEN_BYTES = 64 << 20;

  /** What is left to note about a commit once the server has taken it. */
  record Part(
      LocalCommit.Header header,
      ChangeSet.Builder changes,
      IdSet created,
      IdSet rewritten,
      IdSet incremented,
      long lastElement,
      List<MemberEdit> members) {

    /**
     * Such a commit needs no version, so it looks the same whichever copy of a replica sends it.
     */
    boolean createsMembers() {
      return !members.isEmpty() && !created.isEmpty();
    }
  }

  private final LocalStore store;
  private final ServerConnection connection;
  private final CollectionMerger structures;
  private final List<Part> parts = new ArrayList<>();
  private final IdSet created = new IdSet();

  /** The copies whose version on the server is not known, once the earlier commits are applied. */
  private final IdSet unsure;

  private long lastElement;
  private long bytes;
  private long rewrittenBytes;

  PushSeries(LocalStore store, ServerConnection connection, CollectionMerger structures) {
    this.store = store;
    this.connection = connection;
    this.structures = structures;
    this.unsure = store.position().unsure.copy();
  }

  List<Part> parts() {
    return parts;
  }

  long lastNumber() {
    return parts.get(parts.size() - 1).header().number();
  }

  /** Returns whether a commit relies on a copy whose version only a pull can tell. */
  boolean needsPull(LocalCommit commit) {
    IdSet needed = commit.reliedOn().intersection(unsure);
    return store.position().orderUpset
        || commit.ruleReads().stream().anyMatch(read -> unsure.contains(read.id()))
        || Arrays.stream(needed.toArray())
            .mapToObj(commit.edits()::get)
            .anyMatch(edit -> edit == null || !edit.isBlind());
  }

  /** See {@link LostObjectFinder#lostObjects}. */
  IdSet lostObjectsOf(LocalCommit commit) {
    return new LostObjectFinder(store, structures, commit, created).lostObjects();
  }

  void add(LocalCommit commit, ChangeSet.Builder changes, long requestBytes) {
    IdSet rewritten = new IdSet();
    IdSet incremented = new IdSet();
    for (ObjectEdit edit : commit.edits().values()) {
      if (!edit.isEmpty()) {
        rewritten.add(edit.id());
        rewrittenBytes += store.require(edit.id()).bytes();
        if (edit.isBlind()) {
          incremented.add(edit.id());
        }
      }
    }
    lastElement = Math.max(lastElement, Arrays.stream(commit.createdElements()).max().orElse(0));
    parts.add(
        new Part(
            commit.header(),
            changes,
            commit.created(),
            rewritten,
            incremented,
            lastElement,
            commit.sets().members()));
    created.addAll(commit.created());
    unsure.addAll(incremented);
    String note = commit.header().note();
    bytes += requestBytes + (note == null ? 0 : 3L * note.length());
  }

  /** Adds the following commits for as long as they fit, but none beyond this number. */
  void extendUpTo(long number) {
    while (parts.size() < MOST_COMMITS
        && bytes < CommitUpload.REQUEST_BYTES
        && rewrittenBytes < MOST_REWRITTEN_BYTES) {
      LocalCommit next =
          store.locked(
              () ->
                  store.outbox().isOvertaken(lastElement, created)
                      ? null
                      : store.outbox().from(lastNumber() + 1));
      if (next == null || next.number() > number || !canFollow(next)) {
        return;
      }
      CommitUpload upload = new CommitUpload(store, connection, next, created);
      ChangeSet.Builder changes = upload.prepareSmall();
      if (changes == null) {
        return;
      }
      add(next, changes, upload.bytes());
    }
  }

  private boolean canFollow(LocalCommit commit) {
    try {
      // A copy of the replica has all commits of an opening or none; see Pusher.requireOwn.
      boolean mixesOpenings =
          store.position().usesSets
              && !commit.header().opening().equals(parts.get(0).header().opening());
      return !mixesOpenings
          && commit.sets().queried().intersection(created).isEmpty()
          && !needsPull(commit)
          && commit.reliedOn().intersection(created).isEmpty()
          && lostObjectsOf(commit).isEmpty();
    } catch (UnmergeableException toldWhenItIsTheOldest) {
      return false;
    }
  }
}
