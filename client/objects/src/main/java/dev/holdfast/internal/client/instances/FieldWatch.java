package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.tracking.CollectionUse;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.FieldObserver;
import dev.holdfast.internal.client.tracking.FieldRecording;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Connects the recording of one field's collections to the workspace of a replica. */
final class FieldWatch implements FieldObserver {
  /** The field's use in one transaction, which saves a look-up at each call. */
  private record Current(int transaction, @Nullable CollectionUse use) {}

  private final TransactionUses uses;
  private final ObjectState state;
  private final FieldMapping field;
  private final FieldBinding binding;
  private final boolean isInTree;
  private @Nullable Current current;

  /** The lists at their places in the stored value. */
  private Map<List<String>, Object> basePaths = Map.of();

  FieldWatch(TransactionUses uses, ObjectState state, FieldMapping field, FieldBinding binding) {
    this.uses = uses;
    this.state = state;
    this.field = field;
    this.binding = binding;
    this.isInTree = state.get() instanceof TreeNode;
  }

  /** Returns the edits of the lists in a changed field that are still where they were stored. */
  static List<ListEdits> editsOf(ObjectState state, FieldMapping field) {
    FieldBinding binding = state.binding(field);
    FieldRecording recording = binding == null ? null : binding.recording();
    if (binding == null
        || recording == null
        || binding.isShared()
        || binding.value() != field.get(Objects.requireNonNull(state.get()))
        || !(recording.observer() instanceof FieldWatch watch)
        || watch.basePaths.isEmpty()) {
      return List.of();
    }
    List<ListEdits> edits = new ArrayList<>();
    watch
        .paths()
        .forEach(
            (path, list) -> {
              List<ListEdits.Step> steps = recording.editsOf(list);
              if (watch.basePaths.get(path) == list && !steps.isEmpty()) {
                edits.add(new ListEdits(state.id, path, steps));
              }
            });
    return edits;
  }

  boolean isOwnerChanged() {
    return state.dirty;
  }

  @Override
  public boolean isInTree() {
    return isInTree;
  }

  @Override
  public void beforeFirstChange() {
    basePaths = isInTree ? Map.of() : paths();
  }

  @Override
  public @Nullable CollectionUse use() {
    if (!state.space.isWriting()) {
      return null;
    }
    Current known = current;
    if (known == null || known.transaction() != state.space.transactionNumber()) {
      known = new Current(state.space.transactionNumber(), uses.partsOf(state, field));
      current = known;
    }
    return known.use();
  }

  @Override
  public @Nullable Value storedKey(Object key) {
    return new StoredKeys(state.space).inField(field, key);
  }

  private Map<List<String>, Object> paths() {
    return ListPaths.of(field, binding, state.space.comparison());
  }
}
