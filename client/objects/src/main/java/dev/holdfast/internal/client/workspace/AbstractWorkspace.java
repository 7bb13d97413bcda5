package dev.holdfast.internal.client.workspace;

import dev.holdfast.FetchPlan;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.Workspace;
import dev.holdfast.store.StoreException;
import dev.holdfast.store.StoredObject;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a thread's workspace and a long-lived one have in common. */
abstract class AbstractWorkspace implements Workspace {
  final ObjectSpace space;
  final Endings endings;

  AbstractWorkspace(ObjectSpace space) {
    this.space = space;
    this.endings = new Endings(space);
  }

  /** Refuses a workspace that is closed, or used outside its read or write. */
  abstract void checkUsable();

  @Override
  public <T> @Nullable T root(String name, Class<T> type) {
    return use(() -> Roots.get(space, Objects.requireNonNull(name), type));
  }

  @Override
  public void setRoot(String name, @Nullable Object value) {
    run(
        () -> {
          space.checkWritable("the root " + StoreException.quote(name));
          space.changed().roots().put(name, value);
        });
  }

  @Override
  public Set<String> rootNames() {
    return use(() -> Roots.names(space));
  }

  @Override
  public OptionalLong idOf(Object object) {
    ObjectState state = ObjectState.of(object);
    return state == null || state.id < 0 || state.space.session() != space.session()
        ? OptionalLong.empty()
        : OptionalLong.of(state.id);
  }

  @Override
  public <T> @Nullable T find(long id, Class<T> type) {
    return use(
        () -> {
          space.reading().prefetcher().jumped();
          try {
            return id <= StoredObject.ROOTS_ID
                ? null
                : type.cast(Roots.find(space, id, space.reading().peek(id).type(), type));
          } catch (ObjectGoneException e) {
            return null;
          }
        });
  }

  @Override
  public void useFetchPlan(FetchPlan plan) {
    run(() -> space.reading().prefetcher().use(Objects.requireNonNull(plan)));
  }

  @Override
  public void prefetch(Object object, FetchPlan plan) {
    run(() -> idOf(object).ifPresent(id -> space.reading().prefetch(id, plan)));
  }

  final void run(Runnable action) {
    use(
        () -> {
          action.run();
          return true;
        });
  }

  private <T extends @Nullable Object> T use(Supplier<T> action) {
    return space.locked(
        () -> {
          space.session().checkOpen();
          checkUsable();
          return action.get();
        });
  }
}
