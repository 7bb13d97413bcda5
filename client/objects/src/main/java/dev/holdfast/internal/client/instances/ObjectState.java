package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.Mapping;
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
 * What a workspace knows of one instance. It refers to the instance weakly, and must never lead to
 * it otherwise. Guarded by its workspace's lock.
 */
public final class ObjectState extends WeakReference<Enhanced> implements Trap {
  /** The id of an object whose first commit is under way is this, less its place in that commit. */
  public static final long FIRST_NEW = -1;

  static final long ALL_TRAPS = -1;

  private record Identity(Session session, long id) {}

  final ObjectSpace space;
  final ClassMapping mapping;
  long id;

  /** Of the values in the instance's fields; {@link FieldBinding#UNKNOWN} while it is hollow. */
  long version = FieldBinding.UNKNOWN;

  /** Null while it is hollow or swapped out, and after a commit until it is next used. */
  @Nullable PackedObject record;

  /** The bits of the fields that are yet to be decoded from the record. */
  long pending;

  /** The last transaction that used it. */
  int turn;

  /** The last transaction that used it, or got hold of it. */
  int reached;

  boolean dirty;

  /** What it counts for in {@link FilledObjects}; 0 if it is not there. */
  int weight;

  @Nullable ObjectState older;
  @Nullable ObjectState newer;

  /** Null until it has any of these, which most objects never do. */
  private @Nullable Extras extras;

  private @Nullable BindingLink bindings;

  private static final class Extras {
    /** The bits of the decoded arrays that no code has had, except to use their elements. */
    long unlent;

    /** Of those arrays, to tell them from any that reflection has put in their place. */
    int unlentHash;

    /** Of a persistent collection and its nodes, if numbers in it may need widening. */
    @Nullable TypeArguments typeArguments;
  }

  /** Weak, since a binding refers to the instance. */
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

  /** The state of a stored instance; null for any other object. */
  public static @Nullable ObjectState of(@Nullable Object object) {
    return object instanceof Enhanced enhanced
            && enhanced.holdfastTrap() instanceof ObjectState state
            && state.get() == enhanced
        ? state
        : null;
  }

  /** Whether an object has its id. */
  public static boolean isStored(Object object) {
    ObjectState state = of(object);
    return state != null && state.id >= 0;
  }

  /** Has every stored field of an instance hold its value. */
  public static void fill(@Nullable Object object) {
    ObjectState state = of(object);
    if (state != null
        && object instanceof Enhanced enhanced
        && (enhanced.holdfastTraps() & ~Enhanced.WRITE) != 0
        && !(object instanceof ImmutablePayload)) {
      state.spring(enhanced, ~Enhanced.WRITE);
    }
  }

  /** Orders objects as their ids do, or will once the commit that has found them is done. */
  public static long rank(Object object) {
    ObjectState state = of(object);
    if (state == null) {
      return Long.MAX_VALUE;
    }
    if (PeerIds.isInPeer(state.id)) {
      // The order is stored, and a peer's base holds only in this store.
      return PeerIds.local(state.id);
    }
    return state.id >= 0
        ? state.space.session().numbering().shown(state.id)
        : Long.MAX_VALUE / 2 - state.id;
  }

  /** Equal for the instances that the workspaces of one store have of one object. */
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

  public long version() {
    return version;
  }

  public @Nullable PackedObject record() {
    return record;
  }

  /** Its first commit has given it its id. */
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

  /** The bits of those fields. */
  long unlent() {
    return extras == null ? 0 : extras.unlent;
  }

  void setUnlent(long bits) {
    if (extras != null || bits != 0) {
      extras().unlent = bits;
      extras().unlentHash = hashOfUnlent();
    }
  }

  /**
   * Changes the bits alone, until the fields have their arrays and {@link #setUnlent} is called.
   */
  void markUnlent(long bits) {
    if (extras != null || bits != 0) {
      extras().unlent = bits;
    }
  }

  @Nullable TypeArguments typeArguments() {
    return extras == null ? null : extras.typeArguments;
  }

  void declare(TypeArguments arguments) {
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

  /** As {@link Mapping#hasUnknownComponents}, in this object's store. */
  public boolean hasUnknownComponents(Record value) {
    return space.mapping().hasUnknownComponents(value);
  }

  @Override
  public void spring(Enhanced object, long mask) {
    space.spring(this, object, mask, true);
  }

  @Override
  public void springForElements(Enhanced object, long mask) {
    space.spring(this, object, mask, false);
  }

  /** Has the commit add to a number in the store, without reading it. */
  public void increment(String field, long amount) {
    space.increment(this, field, amount);
  }

  /** What {@link #increment} has added in this transaction. */
  public long incrementOf(String field) {
    return space.incrementOf(this, field);
  }

  boolean isFilled() {
    return version != FieldBinding.UNKNOWN;
  }

  /** The traps of a filled instance that its transaction has used. */
  long fieldTraps() {
    return pending | unlent();
  }

  public boolean isDecoded(FieldMapping field) {
    return (pending & field.bit()) == 0;
  }

  @Nullable Value stored(FieldMapping field) {
    return space.loader().stored(Objects.requireNonNull(record), field);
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
  }

  @Override
  public String toString() {
    return mapping.type().getName() + " " + space.session().peers().describe(id);
  }
}
