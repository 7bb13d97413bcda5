package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.store.Value;
import java.util.AbstractList;
import java.util.Objects;

/**
 * New objects that a program has encoded already. An engine in the same process takes the bytes as
 * they are. For any other service, each object is decoded on demand. A stand-in for an id is {@code
 * ~number}, where the objects of the whole commit are numbered from 0.
 */
public final class NumberedObjects extends AbstractList<NewObject> {
  private final Drafts drafts;
  private final long firstNumber;
  private final Labels labels;

  /** The drafts must not change while this list is in use. */
  public NumberedObjects(Drafts drafts, long firstNumber) {
    this.drafts = drafts;
    this.firstNumber = firstNumber;
    this.labels = Labels.numbered(firstNumber, drafts.size());
  }

  /** Drafts whose values may refer to {@linkplain Labels#ofNumber numbered} labels. */
  public static Drafts newDrafts(NameDictionary names) {
    return new Drafts(
        names,
        reference ->
            reference instanceof Value.NewRef newRef
                ? ~Labels.numberOf(newRef.label())
                : Draft.Encoder.idOf(reference));
  }

  public Drafts drafts() {
    return drafts;
  }

  public long firstNumber() {
    return firstNumber;
  }

  public Labels labels() {
    return labels;
  }

  @Override
  public int size() {
    return labels.size();
  }

  @Override
  public NewObject get(int position) {
    return drafts.decode(Objects.checkIndex(position, size()), labels.at(position));
  }
}
