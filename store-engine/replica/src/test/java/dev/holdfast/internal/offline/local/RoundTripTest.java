package dev.holdfast.internal.offline.local;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.collections.CheckedRead;
import dev.holdfast.internal.engine.collections.StructureEdit;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

/** What a replica stores. */
class RoundTripTest {
  private static final int SEEDS = 100;

  @Test
  void commitComesBackWaitingOrSetAside() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Seeded s = new Seeded(seed);
      LocalCommit commit = commit(s);
      ByteSource in = new ByteSource(StoredCommit.of(commit).encode().toArray());
      assertThat(parts(StoredCommit.readFrom(in).unpack(id -> commit.edits().get(id).before())))
          .as("seed %d", seed)
          .isEqualTo(parts(commit));
      assertThat(in.atEnd()).isTrue();

      Map<Long, KeptState> base = new TreeMap<>();
      commit.edits().forEach((id, edit) -> base.put(id, KeptState.whole(edit.before())));
      Map<Long, KeptState> theirs = new TreeMap<>();
      s.list(s::id).forEach(id -> theirs.put(id, KeptState.of(s.id(), s.fields(), s.fields())));
      Supplier<Value> value = () -> s.flag() ? null : s.value();
      SetAsideCommit.Reason[] reasons = SetAsideCommit.Reason.values();
      SetAsideEntry entry =
          new SetAsideEntry(
              StoredCommit.of(commit),
              new SetAsideReason(
                  reasons[s.below(reasons.length)],
                  s.text(),
                  s.id(),
                  s.list(
                      () ->
                          new MergeConflict(
                              s.id(), s.text(), s.text(), value.get(), value.get(), value.get()))),
              base,
              theirs);
      SetAsideEntry read = SetAsideEntry.readFrom(new ByteSource(entry.encode()));
      assertThat(parts(read)).as("seed %d", seed).isEqualTo(parts(entry));
    }
  }

  @Test
  void positionComesBackWithEveryField() {
    for (int seed = 0; seed < SEEDS; seed++) {
      SyncPosition mark = position(new Seeded(seed));
      assertThat(SyncPosition.decode(mark.encode()))
          .as("seed %d", seed)
          .usingRecursiveComparison()
          .withEqualsForType(IdSet::hasSameMembers, IdSet.class)
          .isEqualTo(mark);
    }
  }

  @Test
  void copyComesBack() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Seeded s = new Seeded(seed);
      Draft draft = Draft.Encoder.resolved(NameDictionary.none()).encode(s.text(), s.fields());
      LocalCopy copy = new LocalCopy(draft.committed(s.id(), s.id()), s.id(), s.flag());
      assertThat(LocalCopy.decode(copy.id(), copy.encode()))
          .as("seed %d", seed)
          .usingRecursiveComparison()
          .isEqualTo(copy);
    }
  }

  private static LocalCommit commit(Seeded s) {
    Supplier<CheckedRead> guard = () -> new CheckedRead(s.id(), s.number());
    Supplier<ListEdits.Step> step =
        () -> new ListEdits.Step(ListEdits.Kind.values()[s.below(3)], s.below(999), s.below(9));
    Supplier<ObjectEdit> edit =
        () ->
            new ObjectEdit(
                s.id(), s.text(), s.fields(), s.fields(), new TreeSet<>(s.list(s::text)));
    return new LocalCommit(
        new LocalCommit.Header(
            s.id(), s.id(), s.text(), s.flag(), s.flag(), s.flag() ? s.text() : null),
        IdSet.of(s.ids()),
        LocalCommit.byId(s.list(edit)),
        s.list(guard),
        s.list(s::value),
        s.list(guard),
        s.list(() -> new ListEdits(s.id(), s.list(s::text), s.list(step))),
        s.list(() -> new StructureEdit(s.id(), IdSet.of(s.ids()), s.list(guard), s.fields())),
        new SetWork(
            s.list(() -> new MemberEdit(s.id(), IdSet.of(s.ids()), IdSet.of(s.ids()))),
            s.list(() -> check(s))));
  }

  private static QueryCheck check(Seeded s) {
    Search search =
        (s.flag() ? Search.in(s.id(), s.text()) : Search.under(s.id(), s.text()))
            .withType(s.flag() ? null : s.text())
            .withParams(s.fields())
            .withLimit(s.flag() ? 0 : 7)
            .withAfter(s.flag() ? null : s.text())
            .withCount(s.flag())
            .withAmong(s.flag() ? null : s.list(s::id));
    return new QueryCheck(
        search,
        s.id(),
        s.list(s::id),
        s.flag(),
        s.flag() ? OptionalLong.empty() : OptionalLong.of(s.id()));
  }

  private static SyncPosition position(Seeded s) {
    SyncPosition mark = new SyncPosition();
    mark.identity = s.text();
    mark.home = s.text();
    mark.epoch = s.text();
    mark.replicaId = s.text();
    mark.settledIn = s.flag();
    mark.batch = s.id();
    mark.serverSeq = s.id();
    mark.localSeq = s.id();
    mark.lastSyncMillis = s.id();
    mark.nextId = s.id();
    mark.nextNumber = s.id();
    mark.bytes = s.id();
    mark.unacknowledged.put(s.text(), IdSet.of(s.ids()));
    mark.openings = s.list(s::text);
    mark.seenSeq = s.id();
    mark.forgottenSeq = s.id();
    mark.hasForgottenLoss = s.flag();
    mark.partedSeq = mark.seenSeq / 2;
    mark.aheadOfServer = IdSet.of(s.ids());
    mark.unsure = IdSet.of(s.ids());
    mark.orderUpset = s.flag();
    List<IdAlias> staged = s.list(() -> new IdAlias(s.id(), s.id(), s.id(), s.id()));
    mark.sent = s.flag() ? null : new SyncPosition.Sent(s.id(), s.text(), staged, s.id(), s.flag());
    mark.baseSeq = s.id();
    mark.uncutSeq = s.id();
    mark.hasMergeResult = s.flag();
    mark.unseenChanges = IdSet.of(s.ids());
    mark.unseenBelow = s.id();
    mark.usesSets = s.flag();
    mark.unseenBySetAside = IdSet.of(s.ids());
    return mark;
  }

  // A set of ids has no equals, so the records that hold one are taken apart.
  private static List<Object> parts(SetAsideEntry it) {
    return List.of(
        parts(it.commit().rest()), it.commit().deltas(), it.reason(), it.base(), it.theirs());
  }

  private static List<Object> parts(LocalCommit it) {
    return List.of(
        it.header(),
        it.observations(),
        it.ruleReads(),
        it.sets().queries(),
        it.sets().members().stream()
            .map(
                edit ->
                    List.of(
                        edit.set(),
                        List.copyOf(edit.added().boxed()),
                        List.copyOf(edit.removed().boxed())))
            .toList(),
        it.listEdits(),
        List.copyOf(it.created().boxed()),
        it.edits(),
        it.checkedReads(),
        it.structureEdits().stream().map(RoundTripTest::parts).toList());
  }

  private static List<Object> parts(StructureEdit it) {
    return List.of(it.owner(), List.copyOf(it.parts().boxed()), it.checkedReads(), it.intent());
  }
}
