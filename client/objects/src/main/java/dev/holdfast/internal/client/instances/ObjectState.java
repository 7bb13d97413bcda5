package dev.holdfast.internal.client.instances;

import dev.holdfast.ErasedException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.TypeArguments;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.runtime.Trap;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A workspace's bookkeeping for one instance. It refers to the instance weakly, and must never
 * reach the instance through strong references. Guarded by the workspace's lock.
 */
public final class ObjectState extends WeakReference<Enhanced> implements Trap {
  /** During its first commit, an object's id is this value minus its position in that commit. */
  public static final long FIRST_NEW = -1;

  static final long ALL_TRAPS = -1;

  private record Identity(Session session, long id) {}

  final ObjectSpace space;
  final ClassMapping mapping;
  long id;

  /** The version that the fields hold, or {@link FieldBinding#UNKNOWN} if the object is hollow. */
  long version = FieldBinding.UNKNOWN;

  /** Null while the object is hollow or swapped out, and after some commits until its next use. */
  @Nullable PackedObject record;

  /** The bits of the fields that are yet to be decoded from the record. */
  long pending;

  /** The number of the last transaction that used the object. */
  int usedIn;

  /** The number of the last transaction that used the object or got a reference to it. */
  int reachedIn;

  boolean dirty;

  /** The object's weight in {@link FilledObjects}, or 0 if it is not listed there. */
  int weight;

  @Nullable ObjectState older;
  @Nullable ObjectState newer;

  /** Null until needed, since most objects never have any extras. */
  private @Nullable Extras extras;

  private @Nullable BindingLink bindings;

  private static final class Extras {
    /** The bits of the decoded array fields of which the program has used only the elements. */
    long unlent;

    /** A hash of those arrays' identities, which shows whether reflection has replaced one. */
    int unlentHash;

    /** Set for a persistent collection and its nodes, if their numbers may need widening. */
    @Nullable TypeArguments typeArguments;
  }

  /** A link in the list of an object's bindings. Weak, since a binding refers to the instance. */
  private static final class BindingLink extends WeakReference<FieldBinding> {
    final int field;
    @Nullable BindingLink next;

    BindingLink(FieldBinding binding, int field, @Nullable BindingLink next) {
      super(binding);
      this.field = field;
      this.next = next;
    }
  }

  public ObjectState(Enhanced object, ObjectSpace space, ClassMapping mapping, long id) {
    super(object);
    this.space = space;
    this.mapping = mapping;
    this.id = id;
  }

  /** Returns the state of a stored instance, or null for any other object. */
  public static @Nullable ObjectState of(@Nullable Object object) {
    return object instanceof Enhanced enhanced
            && enhanced.holdfastTrap() instanceof ObjectState state
            && state.get() == enhanced
        ? state
        : null;
  }

  /** Returns the state of an object that is known to be a stored instance. */
  public static ObjectState require(Object object) {
    return Objects.requireNonNull(of(object));
  }

  /** Whether an object has been committed, and so has an id. */
  public static boolean isStored(Object object) {
    ObjectState state = of(object);
    return state != null ? state.id >= 0 : detachedTrapOf(object) != null;
  }

  /** Loads every stored field of an instance. */
  public static void fill(@Nullable Object object) {
    fill(object, ~Enhanced.WRITE);
  }

  /** Loads an instance's stored field of this Java name, if it has one. */
  public static void fill(@Nullable Object object, @Nullable String fieldName) {
    ObjectState state = of(object);
    for (int i = 0; state != null && i < state.mapping.fields().size(); i++) {
      FieldMapping field = state.mapping.fields().get(i);
      if (field.declaration().getName().equals(fieldName)) {
        fill(object, field.bit());
      }
    }
  }

  private static void fill(@Nullable Object object, long bits) {
    ObjectState state = of(object);
    if (state != null
        && object instanceof Enhanced enhanced
        && (enhanced.holdfastTraps() & bits) != 0
        && !(object instanceof ImmutablePayload)) {
      state.spring(enhanced, bits);
    }
  }

  /** Returns a sort key that orders objects by the ids that they have or are about to get. */
  public static long rank(Object object) {
    ObjectState state = of(object);
    if (state == null) {
      DetachedTrap detached = detachedTrapOf(object);
      return detached == null ? Long.MAX_VALUE : detached.rank();
    }
    if (PeerIds.isInPeer(state.id)) {
      // The order is stored, and a peer's base holds only in this store.
      return PeerIds.local(state.id);
    }
    return state.id >= 0
        ? state.space.session().numbering().shown(state.id)
        : Long.MAX_VALUE / 2 - state.id;
  }

  private static @Nullable DetachedTrap detachedTrapOf(Object object) {
    return object instanceof Enhanced it && it.holdfastTrap() instanceof DetachedTrap trap
        ? trap
        : null;
  }

  /** Returns a key that is equal for all instances of one object in one store's workspaces. */
  public static Object identity(Object object) {
    ObjectState state = of(object);
    return state == null || state.id < 0 ? object : new Identity(state.space.session(), state.id);
  }

  public ObjectSpace space() {
    return space;
  }

  public ClassMapping mapping() {
    return mapping;
  }

  public long id() {
    return id;
  }

  /** Whether the object was written to, and is not committed or rolled back yet. */
  public boolean isChanged() {
    return dirty;
  }

  public long version() {
    return version;
  }

  public @Nullable PackedObject record() {
    return record;
  }

  /** Sets the id that the object's first commit has given it. */
  public void storedAs(long givenId) {
    id = givenId;
    space.identities().add(this);
  }

  /** Whether the program has had only the elements of a field's array. */
  public boolean isUnlent(FieldMapping field) {
    return extras != null
        && (extras.unlent & field.bit()) != 0
        && extras.unlentHash == hashOfUnlent();
  }

  /** The bits of the fields for which {@link #isUnlent} may hold. */
  long unlent() {
    return extras == null ? 0 : extras.unlent;
  }

  void setUnlent(long bits) {
    if (extras != null || bits != 0) {
      extras().unlent = bits;
      extras().unlentHash = hashOfUnlent();
    }
  }

  /** Sets the bits but not the hash. Call {@link #setUnlent} once the fields have their arrays. */
  void markUnlent(long bits) {
    if (extras != null || bits != 0) {
      extras().unlent = bits;
    }
  }

  public @Nullable TypeArguments typeArguments() {
    return extras == null ? null : extras.typeArguments;
  }

  public void declare(TypeArguments arguments) {
    extras().typeArguments = arguments;
  }

  private Extras extras() {
    if (extras == null) {
      extras = new Extras();
    }
    return extras;
  }

  private int hashOfUnlent() {
    long unlent = unlent();
    Enhanced object = unlent == 0 ? null : get();
    int hash = 0;
    for (int i = 0; object != null && i < mapping.fields().size(); i++) {
      FieldMapping field = mapping.fields().get(i);
      hash += (unlent & field.bit()) == 0 ? 0 : System.identityHashCode(field.get(object));
    }
    return hash;
  }

  @Override
  public void spring(Enhanced object, long mask) {
    space.traps().spring(this, object, mask, true);
  }

  @Override
  public void springForElements(Enhanced object, long mask) {
    space.traps().spring(this, object, mask, false);
  }

  /** Refuses a link to an instance of the past, which would lead to other values than it shows. */
  public void requirePresent() {
    if (space.past() != null) {
      throw new MappingException(
          "%s belongs to %s, and a link would not bring back its values; link a copy, or the present object from find(idOf(it)), or use undo()"
              .formatted(this, space.past()),
          null);
    }
  }

  /** The refusal to read values that were erased. */
  ErasedException erased() {
    return new ErasedException(
        "the values of "
            + this
            + " were erased"
            + (space.past() == null ? "" : " in " + space.past()),
        null);
  }

  /** Makes the commit add to this stored counter, without reading its value. */
  public void increment(long amount) {
    space.locked(
        () -> {
          space.beforeChange(this);
          return space.changed().increments().merge(id, amount, CounterArithmetic::add);
        });
  }

  /** Returns the amount that {@link #increment} has added in this transaction. */
  public long pendingIncrement() {
    return space.locked(() -> space.changed().increments().getOrDefault(id, 0L));
  }

  boolean isFilled() {
    return version != FieldBinding.UNKNOWN;
  }

  /** The traps that stay set once the transaction has used the filled instance. */
  long fieldTraps() {
    return pending | unlent();
  }

  public boolean isDecoded(FieldMapping field) {
    return (pending & field.bit()) == 0;
  }

  @Nullable Value stored(FieldMapping field) {
    return space.records().stored(Objects.requireNonNull(record), field);
  }

  public @Nullable FieldBinding binding(FieldMapping field) {
    BindingLink link = bindings;
    while (link != null && link.field != field.index()) {
      link = link.next;
    }
    FieldBinding binding = link == null ? null : link.get();
    return binding != null && binding.isBound() ? binding : null;
  }

  void bind(FieldMapping field, FieldBinding binding) {
    BindingLink first = new BindingLink(binding, field.index(), bindings);
    for (BindingLink link = first; link != null; link = link.next) {
      if (link.next != null && link.next.field == field.index()) {
        link.next = link.next.next;
      }
    }
    bindings = first;
    TransactionUses uses = space.uses();
    if (uses != null) {
      uses.watch(this, field, binding);
    }
  }

  @Override
  public String toString() {
    return mapping.type().getName() + " " + space.session().peers().describe(id);
  }
}
