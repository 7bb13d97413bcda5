package dev.holdfast.internal.client.sets;

import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.instances.MemberEdits;
import dev.holdfast.internal.client.instances.RecentMapping;
import dev.holdfast.internal.client.query.MemberClass;
import dev.holdfast.internal.client.query.TypedQuery;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.runtime.Enhanced;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The members of a set that is not stored. Not thread-safe. */
final class UnstoredMembers implements MemberSource {
  private static final int FEWEST_STRAYS = 1_024;

  private final MemberType type;
  private final MemberEdits members;
  private @Nullable LocalObjects objects;

  UnstoredMembers(MemberType type) {
    this.type = type;
    this.members = new MemberEdits(type.expected());
  }

  List<Enhanced> toList() {
    return members.created().toList();
  }

  @Override
  public <T extends @Nullable Object> T use(Supplier<T> call) {
    return ClientFailures.translating(call);
  }

  @Override
  public MemberClass memberClass() {
    return MemberClass.of(RecentMapping.orDefaultFor(type.described()), type.described());
  }

  @Override
  public Object moment() {
    return this;
  }

  @Override
  public boolean mayChange() {
    return true;
  }

  @Override
  public Answer answer(Question question) {
    MemberClass described = memberClass();
    TypedQuery query = described.query(question.text());
    LocalObjects local = objects;
    if (local == null
        || local.isOutdated()
        || local.mapping() != described.mapping()
        || local.size() > 4 * size() + FEWEST_STRAYS) {
      local = new LocalObjects(described.mapping(), members.created());
      objects = local;
    }
    local.noticeFor(query);
    return new Answer(
        query,
        Search.in(0, query.text()),
        null,
        new LocalMatches(local, query, question, members, null));
  }

  @Override
  public long size() {
    return members.created().size();
  }

  @Override
  public boolean contains(Enhanced object) {
    return members.created().contains(object);
  }

  @Override
  public boolean add(List<Enhanced> added) {
    added.forEach(type::admit);
    long before = size();
    for (Enhanced member : added) {
      if (members.created().add(member) && objects != null) {
        objects.added(member);
      }
    }
    return size() > before;
  }

  @Override
  public boolean remove(List<Enhanced> removed) {
    long before = size();
    removed.forEach(this::drop);
    return size() < before;
  }

  @Override
  public void drop(Enhanced member) {
    members.created().remove(member);
  }

  @Override
  public void clear() {
    members.created().clear();
    objects = null;
  }

  @Override
  public boolean handOut(Enhanced match) {
    return contains(match);
  }
}
