package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.IdAlias;
import dev.holdfast.internal.offline.local.LocalBatch;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.commit.CommitResult;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Takes the commits that the server has applied out of the outbox, and notes their results. */
record PushReceipt(LocalStore store, PushSeries series, SyncPosition.Sent sent, LocalBatch batch) {
  /** The results are those of the first commits of the series. */
  void note(List<CommitResult> results) {
    SyncPosition next = batch.position();
    IdSet created = new IdSet();
    Map<Long, Long> versions = new TreeMap<>();
    Map<Long, IdSet> members = new TreeMap<>();
    for (int i = 0; i < results.size(); i++) {
      PushSeries.Part part = series.parts().get(i);
      long seq = results.get(i).seq();
      store.outbox().remove(part.header().number(), batch);
      next.unacknowledged
          .computeIfAbsent(part.header().opening(), it -> new IdSet())
          .add(part.header().number());
      next.unsure.addAll(part.incremented());
      next.seenSeq = Math.max(next.seenSeq, seq);
      // A commit from before the last pull was pushed by a copy, which checked only its own outbox.
      if (sent.checksCuts() && seq > next.serverSeq) {
        next.uncutSeq = Math.max(next.uncutSeq, seq);
      }
      aliasesOf(part, results.get(i)).forEach(alias -> store.ids().add(alias.at(seq), batch));
      created.addAll(part.created());
      noteMembers(part, seq, members);
      part.rewritten().forEach(id -> versions.put(id, seq));
      // Other new objects have their version in their alias, which saves a write.
      Arrays.stream(part.created().toArray())
          .filter(id -> store.require(id).serverVersion() != 0)
          .forEach(id -> versions.put(id, seq));
    }
    versions.forEach((id, seq) -> batch.put(new LocalCopy(store.require(id).record(), seq, false)));
    store.dropped().notePush(IdSet.union(List.of(created, IdSet.copyOf(versions.keySet()))), batch);
    long lastSeq = results.get(results.size() - 1).seq();
    members.forEach((set, ids) -> store.memberships().putBase(set, ids, lastSeq, batch));
    PushSeries.Part last = series.parts().get(results.size() - 1);
    next.orderUpset |= store.outbox().isOvertaken(last.lastElement(), created);
    // A delayed copy of the request may yet apply the rest.
    next.sent = last.header().number() < sent.lastNumber() ? sent : null;
  }

  /** Gathers the new members of the complete sets, unless the last pull has brought them. */
  private void noteMembers(PushSeries.Part part, long seq, Map<Long, IdSet> members) {
    if (part.members().isEmpty()) {
      return;
    }
    store.pushedMembers().add(seq, part.members(), batch);
    if (seq <= batch.position().serverSeq) {
      // The commit no longer hides what others have done since.
      batch.seq();
      return;
    }
    for (MemberEdit edit : part.members()) {
      IdSet base = store.memberships().baseOf(edit.set());
      if (base != null) {
        edit.applyTo(members.computeIfAbsent(edit.set(), set -> base.copy()));
      }
    }
  }

  private List<IdAlias> aliasesOf(PushSeries.Part part, CommitResult result) {
    List<IdAlias> aliases = new ArrayList<>(sent.staged());
    if (sent.transaction().isEmpty()) {
      part.created()
          .forEach(
              id ->
                  IdAlias.append(
                      aliases,
                      id,
                      Objects.requireNonNull(result.ids().get(CommitUpload.labelOf(id))),
                      0));
    }
    return aliases;
  }
}
