package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Walk;
import jakarta.persistence.Column;
import jakarta.persistence.ConstraintMode;
import jakarta.persistence.Entity;
import jakarta.persistence.FetchType;
import jakarta.persistence.ForeignKey;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.Version;
import org.jspecify.annotations.Nullable;

/** The benchmark's object as a row. Foreign keys would cost two indexes, so it has none. */
@Entity
class NodeEntity {
  @Id long id;

  /** Never null, which tells Hibernate without a query that a reference's target is stored. */
  @Version Long version = 0L;

  long number;

  @Column(length = Blueprint.TEXT_LENGTH)
  String text = "";

  @ManyToOne(fetch = FetchType.LAZY)
  @JoinColumn(foreignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT))
  @Nullable NodeEntity left;

  @ManyToOne(fetch = FetchType.LAZY)
  @JoinColumn(foreignKey = @ForeignKey(ConstraintMode.NO_CONSTRAINT))
  @Nullable NodeEntity right;

  /** A method, since a lazy proxy's own fields are empty. */
  public void showTo(Walk<NodeEntity> walk) {
    walk.visit(number, text, left, right);
  }
}
