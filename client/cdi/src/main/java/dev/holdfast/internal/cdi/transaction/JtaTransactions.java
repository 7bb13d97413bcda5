package dev.holdfast.internal.cdi.transaction;

import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import jakarta.transaction.TransactionSynchronizationRegistry;
import java.util.Objects;
import java.util.function.Supplier;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import org.jspecify.annotations.Nullable;

/**
 * JTA, through the one interface that every server offers under a standard name. A participant is a
 * synchronization and no XA resource, so it also works beside a data source without XA.
 */
public final class JtaTransactions implements ThreadTransactions {
  /**
   * JPA flushes in a synchronization, which may be registered after ours, even by another that runs
   * after ours. Those that are registered while they run come last, so ours queues up again.
   */
  private static final int TIMES_QUEUED = 3;

  private volatile @Nullable TransactionSynchronizationRegistry found;

  /** A failure is not remembered, since only the server's own threads can look the name up. */
  @Override
  @SuppressWarnings("BanJNDI") // the name is fixed
  public boolean isAvailable() {
    if (found == null) {
      try {
        found = InitialContext.doLookup("java:comp/TransactionSynchronizationRegistry");
      } catch (NamingException none) {
        return false;
      }
    }
    return true;
  }

  @Override
  public State state() {
    TransactionSynchronizationRegistry registry = found;
    return switch (registry == null
        ? Status.STATUS_NO_TRANSACTION
        : registry.getTransactionStatus()) {
      case Status.STATUS_NO_TRANSACTION, Status.STATUS_COMMITTED -> State.NONE;
      case Status.STATUS_ACTIVE -> State.ACTIVE;
      case Status.STATUS_MARKED_ROLLBACK -> State.DOOMED;
      default -> State.OVER;
    };
  }

  @Override
  public <T> T attachment(Object key, Class<T> type, Supplier<T> maker) {
    T value = type.cast(registry().getResource(key));
    if (value == null) {
      value = maker.get();
      registry().putResource(key, value);
    }
    return value;
  }

  @Override
  public boolean enlist(Participant participant) {
    return state() == State.ACTIVE && new Turn(participant, 1).queue();
  }

  private TransactionSynchronizationRegistry registry() {
    return Objects.requireNonNull(found);
  }

  /** One of a participant's places among the synchronizations. */
  private final class Turn implements Synchronization {
    private final Participant participant;
    private final int number;

    Turn(Participant participant, int number) {
      this.participant = participant;
      this.number = number;
    }

    boolean queue() {
      try {
        registry().registerInterposedSynchronization(this);
        return true;
      } catch (IllegalStateException tooLate) {
        return false;
      }
    }

    @Override
    public void beforeCompletion() {
      if (number < TIMES_QUEUED && new Turn(participant, number + 1).queue()) {
        return;
      }
      if (state() == State.ACTIVE) {
        try {
          participant.commit();
        } catch (RuntimeException | Error e) {
          registry().setRollbackOnly();
          throw e;
        }
      }
    }

    @Override
    public void afterCompletion(int status) {
      if (number == 1) {
        participant.ended(status == Status.STATUS_COMMITTED);
      }
    }
  }
}
