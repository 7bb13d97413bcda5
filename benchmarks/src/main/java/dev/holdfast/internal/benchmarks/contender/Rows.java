package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import jakarta.persistence.Column;
import jakarta.persistence.ConstraintMode;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.ForeignKey;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.JoinTable;
import jakarta.persistence.ManyToMany;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.MappedSuperclass;
import jakarta.persistence.OrderColumn;
import jakarta.persistence.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** The benchmark's objects as entities. Foreign keys would cost indexes, so they have none. */
final class Rows {
  private Rows() {}

  @MappedSuperclass
  abstract static class Row {
    @Id long id;

    /** Never null, which tells Hibernate without a query that a reference's target is stored. */
    @Version Long version = 0L;

    /** Sets the content of the object with this index, and its references. */
    abstract void fill(int index, IntFunction<@Nullable Row> references);

    /** Reads the fields through a method, since a lazy proxy's own fields are empty. */
    public abstract void showTo(GraphWalk<Row> walk);
  }

  @Entity(name = "TextRow")
  static class TextRow extends Row {
    long number;

    @Column(length = Blueprint.TEXT_LENGTH)
    String text = "";

    @ManyToOne(fetch = FetchType.LAZY)
    @JoinColumn(foreignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT))
    @Nullable TextRow left;

    @ManyToOne(fetch = FetchType.LAZY)
    @JoinColumn(foreignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT))
    @Nullable TextRow right;

    @Override
    void fill(int index, IntFunction<@Nullable Row> references) {
      number = Blueprint.number(index);
      text = Blueprint.text(index);
      left = (TextRow) references.apply(0);
      right = (TextRow) references.apply(1);
    }

    @Override
    public void showTo(GraphWalk<Row> walk) {
      walk.visit(number, text);
      walk.follow(left);
      walk.follow(right);
    }
  }

  @Entity(name = "BytesRow")
  static class BytesRow extends Row {
    private static final byte[] NO_BYTES = {};

    @Column(length = Blueprint.BYTES_LENGTH)
    byte[] bytes = NO_BYTES;

    @ManyToOne(fetch = FetchType.LAZY)
    @JoinColumn(foreignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT))
    @Nullable BytesRow next;

    @Override
    void fill(int index, IntFunction<@Nullable Row> references) {
      bytes = Blueprint.bytes(index);
      next = (BytesRow) references.apply(0);
    }

    @Override
    public void showTo(GraphWalk<Row> walk) {
      walk.visit(bytes);
      walk.follow(next);
    }
  }

  @Entity(name = "ListRow")
  static class ListRow extends Row {
    long number;

    @ManyToMany
    @OrderColumn
    @JoinTable(
        foreignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT),
        inverseForeignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT))
    List<@Nullable ListRow> targets = new ArrayList<>();

    @Override
    void fill(int index, IntFunction<@Nullable Row> references) {
      number = Blueprint.number(index);
      for (int i = 0; i < Shape.Content.LIST.references(); i++) {
        targets.add((ListRow) references.apply(i));
      }
    }

    @Override
    public void showTo(GraphWalk<Row> walk) {
      walk.visit(number);
      for (ListRow target : targets) {
        walk.follow(target);
      }
    }
  }

  static Row blank(Shape shape, long key) {
    Row row =
        switch (shape.content()) {
          case TEXT -> new TextRow();
          case BYTES -> new BytesRow();
          case LIST -> new ListRow();
        };
    row.id = key;
    return row;
  }
}
