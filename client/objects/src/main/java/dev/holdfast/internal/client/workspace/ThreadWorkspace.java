package dev.holdfast.internal.client.workspace;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.Subscription;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.session.Backoff;
import dev.holdfast.internal.client.session.Reading;
import java.time.Duration;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The workspace that one thread's reads and writes run in, one after the other. */
final class ThreadWorkspace extends AbstractWorkspace {
  private static final Duration FIRST_PAUSE = Duration.ofMillis(1);
  private static final Duration LONGEST_PAUSE = Duration.ofMillis(50);

  ThreadWorkspace(ObjectSpace space) {
    super(space);
  }

  <T extends @Nullable Object> T transact(Reading.Mode mode, Function<? super Workspace, T> work) {
    space.session().checkOpen();
    if (space.locked(() -> space.reading().mode()) != Reading.Mode.LOOSE) {
      if (mode == Reading.Mode.WRITE) {
        run(() -> space.checkWritable("the store"));
      }
      return work.apply(this);
    }
    Backoff backoff = new Backoff(FIRST_PAUSE, LONGEST_PAUSE);
    try (StreamBlobs blobs = StreamBlobs.open()) {
      for (int attempt = 1; ; attempt++) {
        blobs.beginAttempt();
        try {
          return attempt(mode, work);
        } catch (ConflictException e) {
          if (attempt >= space.session().options().attempts()
              || Thread.currentThread().isInterrupted()) {
            throw e;
          }
          backoff.pause();
        }
      }
    }
  }

  private <T extends @Nullable Object> T attempt(
      Reading.Mode mode, Function<? super Workspace, T> work) {
    boolean ended = false;
    try {
      space.locked(
          () -> space.begin(mode, space.session().options().fetchPlan(), Thread.currentThread()));
      T result = work.apply(this);
      space.locked(
          () -> {
            if (mode == Reading.Mode.WRITE) {
              endings.commit();
            } else {
              endings.checkUnchanged();
            }
            space.idle();
          });
      ended = true;
      return result;
    } finally {
      if (!ended) {
        space.locked(endings::rollback);
      }
    }
  }

  @Override
  void checkUsable() {
    if (space.reading().mode() == Reading.Mode.LOOSE) {
      throw new HoldfastException("this workspace is used outside its read() or write()");
    }
  }

  @Override
  public void commit() {
    throw managed("commit");
  }

  @Override
  public void rollback() {
    throw managed("rollback");
  }

  @Override
  public void refresh() {
    throw managed("refresh");
  }

  @Override
  public Subscription listen(Consumer<Set<Long>> listener) {
    throw managed("listen");
  }

  @Override
  public void close() {
    throw managed("close");
  }

  private static HoldfastException managed(String method) {
    return new HoldfastException(
        method
            + "() is for a workspace from Holdfast.workspace(); write() commits when its work"
            + " returns, and rolls back when it throws");
  }
}
