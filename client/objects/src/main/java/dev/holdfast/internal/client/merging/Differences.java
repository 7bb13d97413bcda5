package dev.holdfast.internal.client.merging;

import dev.holdfast.Difference;
import dev.holdfast.MappingException;
import dev.holdfast.NotAvailableOfflineException;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.codec.Decoder;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Shows a set-aside commit in the program's own types. Use it inside one read. */
public record Differences(Mapping mapping, Workspace workspace, SetAsideCommit commit)
    implements Decoder {
  /** One step of a conflict's place: a quoted name, a stretch of a list, or an index or key. */
  private static final Pattern STEP =
      Pattern.compile("\\[(?:\"([^\"]*)\"|(\\d+\\.\\.\\d+)|[^\\]]*)\\]");

  public List<Difference> list() {
    List<Difference> all = new ArrayList<>();
    Set<List<Object>> shown = new HashSet<>();
    for (MergeConflict conflict : commit.conflicts()) {
      String field = fieldIn(conflict);
      shown.add(List.of(conflict.id(), field));
      all.add(show(conflict, field, conflict));
    }
    for (SetAsideCommit.Change change : commit.changes()) {
      if (change.base() != null && !change.type().equals(RecordNode.TYPE)) {
        changesOf(change)
            .filter(it -> !shown.contains(List.of(it.id(), it.place())))
            .forEach(it -> all.add(show(it, it.place(), null)));
      }
    }
    EntryChanges.in(commit.changes()).stream()
        .filter(it -> !shown.contains(List.of(it.id(), "")))
        .forEach(it -> all.add(show(it, "", null)));
    return List.copyOf(all);
  }

  @Override
  public Object object(Value.Reference reference, Class<?> expected) {
    Object object = reference instanceof Value.Ref ref ? workspace.find(ref.id(), expected) : null;
    if (object == null) {
      throw new MappingException("the object is gone, or belongs to a peer", null);
    }
    return object;
  }

  private static Stream<MergeConflict> changesOf(SetAsideCommit.Change change) {
    Map<String, Value> base = Objects.requireNonNull(change.base());
    Map<String, Value> theirs = Objects.requireNonNullElse(change.theirs(), Map.of());
    return Stream.concat(change.mine().keySet().stream(), base.keySet().stream())
        .distinct()
        .filter(name -> !Objects.equals(base.get(name), change.mine().get(name)))
        .map(
            name ->
                new MergeConflict(
                    change.id(),
                    change.type(),
                    name,
                    base.get(name),
                    change.mine().get(name),
                    theirs.get(name)));
  }

  /** A root's name may have brackets itself, so the commit's own names are tried first. */
  private String fieldIn(MergeConflict conflict) {
    return commit.changes().stream()
        .filter(change -> change.id() == conflict.id())
        .flatMap(Differences::changesOf)
        .map(MergeConflict::place)
        .filter(name -> conflict.place().equals(name) || conflict.place().startsWith(name + "["))
        .max(Comparator.comparingInt(String::length))
        .orElseGet(() -> conflict.place().replaceFirst("(?s)\\[.*", ""));
  }

  private Difference show(
      MergeConflict values, String storedField, @Nullable MergeConflict conflict) {
    Object object = instanceOf(values.id(), values.type());
    FieldMapping field =
        object == null ? null : ProgramModel.fieldOf(mapping.of(object.getClass()), storedField);
    String path = values.place().substring(storedField.length());
    DeclaredShape shape =
        field == null ? DeclaredShape.open(mapping) : DeclaredShape.of(mapping, field);
    for (Matcher step = STEP.matcher(path); step.find(); ) {
      shape =
          step.group(1) != null
              ? shape.member(step.group(1))
              : step.group(2) != null ? shape : shape.element();
    }
    ValueCodec codec = field != null && path.isEmpty() ? field : mapping.codec(shape.type());
    String name = field == null ? storedField : field.declaration().getName();
    return new Difference(
        object,
        name,
        name + path,
        decode(codec, values.base()),
        decode(codec, values.mine()),
        decode(codec, values.theirs()),
        conflict);
  }

  private @Nullable Object instanceOf(long id, String storedType) {
    Set<String> fields =
        commit.changes().stream()
            .filter(it -> it.id() == id)
            .findFirst()
            .map(it -> it.mine().keySet())
            .orElse(Set.of());
    try {
      ClassMapping type = ProgramModel.classOf(mapping, storedType, fields);
      Class<?> expected = type == null ? Object.class : type.type();
      return workspace.find(id, expected);
    } catch (MappingException | NotAvailableOfflineException unloadable) {
      return null;
    }
  }

  private @Nullable Object decode(ValueCodec codec, @Nullable Value stored) {
    try {
      return stored == null ? null : codec.decode(stored, this);
    } catch (MappingException | NotAvailableOfflineException unloadable) {
      return stored;
    }
  }
}
