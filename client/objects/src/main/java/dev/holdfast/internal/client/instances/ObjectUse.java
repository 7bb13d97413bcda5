package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.tracking.CollectionUse;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.runtime.Enhanced;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The fields of one object that a transaction has used. Guarded by the workspace's lock. */
final class ObjectUse {
  private final ClassMapping mapping;
  private long bits;

  /** The fields that hold a tracked collection. Other threads read it, so a change replaces it. */
  private volatile Map<FieldMapping, CollectionUse> collections = Map.of();

  ObjectUse(ClassMapping mapping) {
    this.mapping = mapping;
  }

  /** The trap bits of the fields that are not used yet. */
  long unusedBits() {
    long unused = 0;
    for (int i = 0; i < mapping.fields().size(); i++) {
      unused |= mapping.fields().get(i).bit() & ~bits;
    }
    return unused;
  }

  /** Uses the loaded fields in a mask. A tracked collection tells later which parts are used. */
  void useFields(ObjectState state, Enhanced object, long mask) {
    long fresh = mask & ~bits & ~Enhanced.WRITE;
    bits |= fresh;
    for (int i = 0; fresh != 0 && i < mapping.fields().size(); i++) {
      FieldMapping field = mapping.fields().get(i);
      if ((field.bit() & fresh) != 0
          && field.mayChangeInPlace()
          && isTracked(state, object, field)) {
        Map<FieldMapping, CollectionUse> more = new HashMap<>(collections);
        more.put(field, new CollectionUse());
        collections = Map.copyOf(more);
      }
    }
  }

  /** Uses a field that has changed, which may have happened without a trap. */
  void useChanged(FieldMapping field) {
    // Reflection has perhaps also read fields, so an object that it alone has used counts whole.
    bits |= bits == 0 ? ~Enhanced.WRITE : field.bit();
  }

  /** Uses the whole of each collection that an assignment has replaced. */
  void useReplaced(ObjectState state, Enhanced object) {
    collections.forEach(
        (field, use) -> {
          if (!isTracked(state, object, field)) {
            use.useWhole();
          }
        });
  }

  @Nullable CollectionUse partsOf(FieldMapping field) {
    return collections.get(field);
  }

  void describe(long id, Collection<ValueUse> uses) {
    if (bits == 0) {
      uses.add(ValueUse.of(id, null, ValueUse.Kind.OBJECT));
    }
    for (FieldMapping field : mapping.fields()) {
      if ((field.bit() & bits) != 0) {
        describe(id, field.name(), collections.get(field), uses);
        field.formerNames().forEach(name -> describe(id, name, collections.get(field), uses));
      }
    }
  }

  private static void describe(
      long id, String name, @Nullable CollectionUse parts, Collection<ValueUse> uses) {
    List<ValueUse> used =
        parts == null
            ? List.of(ValueUse.of(id, name, ValueUse.Kind.CONTENT))
            : parts.describe(id, name);
    uses.addAll(used.isEmpty() ? List.of(ValueUse.of(id, name, ValueUse.Kind.PRESENCE)) : used);
  }

  private static boolean isTracked(ObjectState state, Enhanced object, FieldMapping field) {
    FieldBinding binding = state.binding(field);
    return binding != null
        && !binding.isShared()
        && binding.value() == field.get(object)
        && binding.owns(binding.value());
  }
}
