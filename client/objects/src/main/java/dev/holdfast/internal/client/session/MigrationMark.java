package dev.holdfast.internal.client.session;

import dev.holdfast.MigrationStep;
import dev.holdfast.internal.client.mapping.codec.ValueShapes;
import dev.holdfast.internal.engine.format.FieldCursor;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The field in which an object records that one migration has run. The field is {@code true}, or
 * for a conversion a copy of the fields that the step read and set. A program without the migration
 * keeps the copy as it is, so the copy tells what such a program has written since. Immutable.
 */
public final class MigrationMark {
  private static final String PREFIX = "holdfast.migrated.";

  /** What an object needs. */
  public enum Need {
    NOTHING,
    STEP,
    /** Both the fields that the step reads and those that it sets have changed. */
    SETTLING
  }

  private final MigrationStep<?> migration;
  private final int position;
  private final String field;
  private final List<String> from;
  private final List<String> to;
  private final List<String> copied;

  MigrationMark(MigrationStep<?> migration, int position) {
    this.migration = migration;
    this.position = position;
    this.field = PREFIX + migration.name();
    this.from = migration.conversion().map(MigrationStep.Conversion::from).orElse(List.of());
    this.to = migration.conversion().map(MigrationStep.Conversion::to).orElse(List.of());
    this.copied = Stream.concat(from.stream(), to.stream()).distinct().toList();
  }

  public MigrationStep<?> migration() {
    return migration;
  }

  /** The migration's place in the order in which they run. */
  public int position() {
    return position;
  }

  public String field() {
    return field;
  }

  /** The names of the fields that the mark has a copy of. */
  public List<String> copied() {
    return copied;
  }

  public Need needOf(PackedObject record) {
    if (copied.isEmpty()) {
      return new FieldCursor().on(record).seek(field, 0) ? Need.NOTHING : Need.STEP;
    }
    return needOf(record.fields());
  }

  /** Returns the mark for an object whose fields are as the step leaves them. */
  public Value valueFor(Map<String, Value> fields) {
    if (copied.isEmpty()) {
      return Value.of(true);
    }
    Map<String, Value> copy = new LinkedHashMap<>();
    copied.forEach(name -> copy.put(name, fields.getOrDefault(name, Value.NULL)));
    return new Value.Struct(copy);
  }

  Need needOf(Map<String, Value> fields) {
    Value mark = fields.get(field);
    if (mark == null) {
      return Need.STEP;
    }
    if (!(mark instanceof Value.Struct copy) || areAsCopied(from, fields, copy)) {
      return Need.NOTHING;
    }
    return areAsCopied(to, fields, copy) ? Need.STEP : Need.SETTLING;
  }

  /** Whether a change of these fields could be mistaken for the step's input, or be overwritten. */
  boolean concerns(Set<String> changed) {
    return copied.isEmpty() || copied.stream().anyMatch(changed::contains);
  }

  /** Adds the mark to the changes of a program that has the migration, if they affect it. */
  void follow(Map<String, Value> before, Map<String, Value> set) {
    if (!(before.get(field) instanceof Value.Struct old) || needOf(before) != Need.NOTHING) {
      return;
    }
    Map<String, Value> copy = new LinkedHashMap<>(old.members());
    boolean writesSource = from.stream().anyMatch(set::containsKey);
    for (String name : copied) {
      Value value = set.get(name);
      if (value != null && writesSource) {
        copy.put(name, value);
      } else if (value != null && ValueShapes.contains(copy.get(name), Value.Reference.class)) {
        // A missing copy counts as changed, and keeps no replaced object alive. Any other copy
        // stays,
        // and differs from its field: a change to it could conflict in a merge.
        copy.remove(name);
      }
    }
    if (!copy.equals(old.members())) {
      set.put(field, new Value.Struct(copy));
    }
  }

  private static boolean areAsCopied(
      List<String> names, Map<String, Value> fields, Value.Struct copy) {
    return names.stream()
        .allMatch(name -> fields.getOrDefault(name, Value.NULL).equals(copy.members().get(name)));
  }
}
