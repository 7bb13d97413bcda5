package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.query.CursorIds;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a commit has to do with indexed sets. Changes of membership need no version, so no merge
 * alters them.
 *
 * @param members at most one edit for each set
 * @param queries the answers that a commit which must not be merged relies on
 */
public record SetWork(List<MemberEdit> members, List<QueryCheck> queries) {
  public static final SetWork NONE = new SetWork(List.of(), List.of());

  static SetWork readFrom(ByteSource in) {
    return new SetWork(in.nextList(MemberEdit::readFrom), in.nextList(SetWork::readCheck));
  }

  /** Returns the check with other ids. */
  public static QueryCheck translated(QueryCheck check, LongUnaryOperator ids) {
    return new QueryCheck(
        translated(check.search(), ids),
        check.seq(),
        check.ids().stream().map(ids::applyAsLong).toList(),
        check.more(),
        check.count());
  }

  /** Returns the search with other ids. A number that no object can have stays as it is. */
  public static Search translated(Search search, LongUnaryOperator translation) {
    LongUnaryOperator ids = id -> id >= 0 && id < IdSet.ID_LIMIT ? translation.applyAsLong(id) : id;
    List<Long> among = search.among();
    String after = search.after();
    return search
        .withAfter(after == null ? null : CursorIds.translated(after, search, ids))
        .withId(ids.applyAsLong(search.id()))
        .withParams(FieldDeltas.mapReferences(search.params(), FieldDeltas.translating(ids)))
        .withAmong(among == null ? null : among.stream().map(ids::applyAsLong).toList());
  }

  public boolean isEmpty() {
    return members.isEmpty() && queries.isEmpty();
  }

  /** Returns the objects that the queries and their answers name. */
  public IdSet queried() {
    IdSet ids = new IdSet();
    queries.forEach(
        check ->
            translated(
                check,
                id -> {
                  ids.add(id);
                  return id;
                }));
    return ids;
  }

  public IdSet mentioned() {
    IdSet ids = queried();
    members.forEach(edit -> ids.addAll(edit.mentioned()));
    return ids;
  }

  void writeTo(ByteSink out) {
    out.putList(members, MemberEdit::writeTo).putList(queries, SetWork::writeCheck);
  }

  private static void writeCheck(QueryCheck check, ByteSink out) {
    Search search = check.search();
    out.putText(search.scope().name()).putUnsigned(search.id());
    writeOptional(search.type(), out);
    FieldDeltas.writeFields(search.params(), out.putText(search.query()));
    writeOptional(search.after(), out.putUnsigned(search.limit()));
    out.putFlag(search.count()).putFlag(search.among() != null);
    if (search.among() != null) {
      out.putList(search.among(), (id, to) -> to.putUnsigned(id));
    }
    out.putUnsigned(check.seq()).putList(check.ids(), (id, to) -> to.putUnsigned(id));
    out.putFlag(check.more()).putFlag(check.count().isPresent());
    check.count().ifPresent(out::putUnsigned);
  }

  private static QueryCheck readCheck(ByteSource in) {
    Search search =
        new Search(
            Search.Scope.valueOf(in.nextText()),
            in.nextUnsigned(),
            in.nextFlag() ? in.nextText() : null,
            in.nextText(),
            FieldDeltas.readFields(in),
            (int) in.nextUnsigned(),
            in.nextFlag() ? in.nextText() : null,
            in.nextFlag(),
            in.nextFlag() ? in.nextList(ByteSource::nextUnsigned) : null);
    return new QueryCheck(
        search,
        in.nextUnsigned(),
        in.nextList(ByteSource::nextUnsigned),
        in.nextFlag(),
        in.nextFlag() ? OptionalLong.of(in.nextUnsigned()) : OptionalLong.empty());
  }

  private static void writeOptional(@Nullable String text, ByteSink out) {
    out.putFlag(text != null);
    if (text != null) {
      out.putText(text);
    }
  }
}
