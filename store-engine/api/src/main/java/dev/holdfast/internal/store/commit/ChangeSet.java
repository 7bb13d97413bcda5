package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Changes that apply together or not at all.
 *
 * <p>Only this class and its codec call the constructor. All other code uses the builder and the
 * {@code with} methods, so a new part reaches every copy once it is added here.
 *
 * @param read objects that must still have these versions
 * @param roots set without a condition, after the updates; {@link Value#NULL} removes a root
 * @param members applied in order
 * @param queries searches that must still have these answers
 * @param replica a registered client that comes to hold the created and linked objects
 * @param epoch if given, the service must be in this epoch
 * @param uncutSince if given, the commit conflicts if a commit after this one has cut a reference
 * @param model the model version of the program that commits
 * @param provenance is kept only while the service keeps history
 */
public record ChangeSet(
    List<NewObject> create,
    List<Update> update,
    List<ObjectVersion> read,
    Map<String, Value> roots,
    List<MemberChange> members,
    List<QueryCheck> queries,
    OfflineDirectives offline,
    @Nullable String replica,
    @Nullable String epoch,
    OptionalLong uncutSince,
    OptionalInt model,
    Provenance provenance) {
  public static final ChangeSet EMPTY = builder().build();

  /** The model of changes that come from no program, although they name a registration. */
  public static final int ANY_MODEL = Integer.MAX_VALUE;

  public static Builder builder() {
    return new Builder();
  }

  /** The list is not copied. */
  public ChangeSet withCreate(List<NewObject> objects) {
    return new ChangeSet(
        objects,
        update,
        read,
        roots,
        members,
        queries,
        offline,
        replica,
        epoch,
        uncutSince,
        model,
        provenance);
  }

  /** The list is not copied. */
  public ChangeSet withMembers(List<MemberChange> changes) {
    return new ChangeSet(
        create,
        update,
        read,
        roots,
        changes,
        queries,
        offline,
        replica,
        epoch,
        uncutSince,
        model,
        provenance);
  }

  /** The list is not copied. */
  public ChangeSet withQueries(List<QueryCheck> checks) {
    return new ChangeSet(
        create,
        update,
        read,
        roots,
        members,
        checks,
        offline,
        replica,
        epoch,
        uncutSince,
        model,
        provenance);
  }

  public ChangeSet withReplica(@Nullable String id) {
    return new ChangeSet(
        create,
        update,
        read,
        roots,
        members,
        queries,
        offline,
        id,
        epoch,
        uncutSince,
        model,
        provenance);
  }

  public ChangeSet withEpoch(@Nullable String expected) {
    return new ChangeSet(
        create,
        update,
        read,
        roots,
        members,
        queries,
        offline,
        replica,
        expected,
        uncutSince,
        model,
        provenance);
  }

  public ChangeSet withUncutSince(OptionalLong seq) {
    return new ChangeSet(
        create,
        update,
        read,
        roots,
        members,
        queries,
        offline,
        replica,
        epoch,
        seq,
        model,
        provenance);
  }

  public ChangeSet withModel(OptionalInt version) {
    return new ChangeSet(
        create,
        update,
        read,
        roots,
        members,
        queries,
        offline,
        replica,
        epoch,
        uncutSince,
        version,
        provenance);
  }

  public ChangeSet withProvenance(Provenance origin) {
    return new ChangeSet(
        create,
        update,
        read,
        roots,
        members,
        queries,
        offline,
        replica,
        epoch,
        uncutSince,
        model,
        origin);
  }

  /** Whether it asks for any change, rather than only checks. */
  public boolean writes() {
    return !(create.isEmpty() && update.isEmpty() && roots.isEmpty() && members.isEmpty());
  }

  /** Names another registration, or none, and leaves the {@link #modelToCheck} as it is. */
  public ChangeSet forwardedAs(@Nullable String id) {
    ChangeSet forwarded = withReplica(id);
    return forwarded.modelToCheck() == modelToCheck()
        ? forwarded
        : forwarded.withModel(OptionalInt.of(modelToCheck()));
  }

  /**
   * The model version that a service compares with its demand. A registered client that names none
   * is a program without versions. Other callers, such as scripts and imports, have no model.
   */
  public int modelToCheck() {
    return model.orElse(replica == null ? ANY_MODEL : 0);
  }

  /** Gathers one change set. Not thread-safe. */
  public static final class Builder {
    private final List<NewObject> create = new ArrayList<>();
    private final List<Update> update = new ArrayList<>();
    private final List<ObjectVersion> read = new ArrayList<>();
    private final Map<String, Value> roots = new LinkedHashMap<>();
    private final List<MemberChange> members = new ArrayList<>();
    private final List<QueryCheck> queries = new ArrayList<>();
    private OfflineDirectives offline = OfflineDirectives.NONE;
    private @Nullable String replica;
    private @Nullable String epoch;
    private Provenance provenance = Provenance.NONE;

    private Builder() {}

    public Builder create(String label, String type, Map<String, Value> fields) {
      return create(new NewObject(label, type, fields));
    }

    public Builder create(NewObject object) {
      create.add(object);
      return this;
    }

    public Builder update(Update change) {
      update.add(change);
      return this;
    }

    public Builder read(long id, long version) {
      read.add(new ObjectVersion(id, version));
      return this;
    }

    public Builder root(String name, Value value) {
      roots.put(name, value);
      return this;
    }

    public Builder members(MemberChange change) {
      members.add(change);
      return this;
    }

    public Builder query(QueryCheck check) {
      queries.add(check);
      return this;
    }

    public Builder offline(OfflineDirectives directives) {
      offline = directives;
      return this;
    }

    public Builder replica(@Nullable String id) {
      replica = id;
      return this;
    }

    public Builder epoch(@Nullable String expected) {
      epoch = expected;
      return this;
    }

    public Builder provenance(Provenance origin) {
      provenance = origin;
      return this;
    }

    public ChangeSet build() {
      return new ChangeSet(
          List.copyOf(create),
          List.copyOf(update),
          List.copyOf(read),
          new LinkedHashMap<>(roots),
          List.copyOf(members),
          List.copyOf(queries),
          offline,
          replica,
          epoch,
          OptionalLong.empty(),
          OptionalInt.empty(),
          provenance);
    }
  }
}
