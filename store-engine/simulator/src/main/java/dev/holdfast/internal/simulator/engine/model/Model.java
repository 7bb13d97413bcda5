package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The expected content of the store: every version of every object, and the collected ids. */
public final class Model {
  public static final long ROOTS = StoredObject.ROOTS_ID;

  private record Version(StoredObject object, SmallIdSet references) {}

  /** The versions of each object, oldest first. */
  private final Map<Long, List<Version>> versions = new HashMap<>();

  private final SmallIdSet gone = new SmallIdSet();
  private final SmallIdSet issuedIds = SmallIdSet.of(ROOTS);
  private final Set<Long> issuedStamps = new HashSet<>();
  private SmallIdSet readable = new SmallIdSet();
  private @Nullable SmallIdSet rooted;
  private long seq;

  public Model() {
    put(new StoredObject(ROOTS, "Roots", 0, Map.of()));
  }

  public long seq() {
    return seq;
  }

  /** Returns the ids that are committed and not collected, with the roots object; not a copy. */
  public SmallIdSet readable() {
    return readable;
  }

  /** Returns the collected ids, not a copy. */
  public SmallIdSet gone() {
    return gone;
  }

  /** Returns the ids that the roots reach now, with the roots object; not a copy. */
  public SmallIdSet rooted() {
    if (rooted == null) {
      rooted = reach(SmallIdSet.of(ROOTS), seq);
    }
    return rooted;
  }

  /** Returns the readable objects that the roots do not reach. */
  public SmallIdSet unrooted() {
    return readable.minus(rooted());
  }

  public boolean existed(long id, long atSeq) {
    return find(id, atSeq) != null;
  }

  StoredObject object(long id, long atSeq) {
    return require(id, atSeq).object();
  }

  public StoredObject latest(long id) {
    return object(id, seq);
  }

  /** Returns the ids that the sources referred to as of the given commit. */
  public SmallIdSet references(SmallIdSet sources, long atSeq) {
    SmallIdSet targets = new SmallIdSet();
    sources.forEach(id -> targets.addAll(require(id, atSeq).references()));
    return targets;
  }

  public SmallIdSet reach(SmallIdSet from, long atSeq) {
    return reach(from, atSeq, Integer.MAX_VALUE);
  }

  /** Returns the given objects and all objects within {@code depth} references of them. */
  public SmallIdSet reach(SmallIdSet from, long atSeq, int depth) {
    SmallIdSet reached = from.copy();
    SmallIdSet level = from;
    for (int i = 0; i < depth && !level.isEmpty(); i++) {
      level = references(level, atSeq).minus(reached);
      reached.addAll(level);
    }
    return reached;
  }

  /** Notes that an id was given out. Returns false if it was given out before. */
  boolean issueId(long id) {
    boolean fresh = !issuedIds.contains(id);
    issuedIds.add(id);
    return fresh;
  }

  /** Notes that a stamp was given out. Returns false if it was given out before. */
  public boolean issueStamp(long stamp) {
    return issuedStamps.add(stamp);
  }

  public void collect(SmallIdSet ids) {
    gone.addAll(ids);
    readable = readable.minus(ids);
  }

  /** Applies the change sets in order as the next commit. {@code ids} maps their labels to ids. */
  public void commit(List<ChangeSet> parts, Map<String, Long> ids) {
    seq++;
    rooted = null;
    for (ChangeSet part : parts) {
      for (NewObject object : part.create()) {
        Map<String, Value> fields = new TreeMap<>();
        set(fields, object.fields(), ids);
        put(
            new StoredObject(
                Objects.requireNonNull(ids.get(object.label())), object.type(), seq, fields));
      }
    }
    for (ChangeSet part : parts) {
      part.update().forEach(update -> edit(update.id(), fields -> apply(update, fields, ids)));
      if (!part.roots().isEmpty()) {
        edit(
            ROOTS,
            fields -> {
              set(fields, part.roots(), ids);
              fields.values().removeIf(Value.NULL::equals);
            });
      }
    }
  }

  private static void apply(Update update, Map<String, Value> fields, Map<String, Long> ids) {
    set(fields, update.set(), ids);
    update.unset().forEach(fields::remove);
    for (Map.Entry<String, BigDecimal> increment : update.increment().entrySet()) {
      long before = fields.get(increment.getKey()) instanceof Value.Int old ? old.value() : 0;
      fields.put(increment.getKey(), Value.of(before + increment.getValue().longValueExact()));
    }
  }

  private static void set(
      Map<String, Value> fields, Map<String, Value> values, Map<String, Long> ids) {
    values.forEach(
        (name, value) ->
            fields.put(
                name,
                value instanceof Value.NewRef ref
                    ? Value.ref(Objects.requireNonNull(ids.get(ref.label())))
                    : value));
  }

  private void edit(long id, Consumer<Map<String, Value>> change) {
    StoredObject before = latest(id);
    Map<String, Value> fields = new TreeMap<>(before.fields());
    change.accept(fields);
    put(new StoredObject(id, before.type(), seq, fields));
  }

  private void put(StoredObject object) {
    versions
        .computeIfAbsent(object.id(), id -> new ArrayList<>())
        .add(new Version(object, SmallIdSet.referencesIn(object.fields())));
    readable.add(object.id());
  }

  private Version require(long id, long atSeq) {
    Version version = find(id, atSeq);
    if (version == null) {
      throw new Violation(
          Violation.Kind.WRONG_ANSWER, "object " + id + " did not exist at seq " + atSeq);
    }
    return version;
  }

  private @Nullable Version find(long id, long atSeq) {
    List<Version> all = versions.getOrDefault(id, List.of());
    for (int i = all.size() - 1; i >= 0; i--) {
      if (all.get(i).object().version() <= atSeq) {
        return all.get(i);
      }
    }
    return null;
  }
}
