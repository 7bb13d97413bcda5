package dev.holdfast.internal.client.instances;

import dev.holdfast.Options;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.type.Reflection;
import java.lang.ref.WeakReference;
import org.jspecify.annotations.Nullable;

/**
 * The mapping of the store in which a thread last began a transaction. An indexed set that is not
 * stored yet belongs to no store, but its queries need that store's converters and classes.
 */
public final class RecentMapping {
  /** Weak, so that a server's threads keep no closed store's classes loaded. */
  private static final ThreadLocal<WeakReference<Mapping>> OF_THREAD = new ThreadLocal<>();

  private static final ClassValue<Mapping> WITHOUT_STORE =
      new ClassValue<>() {
        @Override
        protected Mapping computeValue(Class<?> type) {
          return new Mapping(Options.defaults());
        }
      };

  private RecentMapping() {}

  /** Without a store, returns a default mapping that lasts as long as the given class. */
  public static Mapping orDefaultFor(Class<?> type) {
    Mapping recent = recent();
    if (recent != null) {
      return recent;
    }
    return WITHOUT_STORE.get(Reflection.isJdk(type) ? RecentMapping.class : type);
  }

  static void note(Mapping mapping) {
    if (recent() != mapping) {
      OF_THREAD.set(new WeakReference<>(mapping));
    }
  }

  private static @Nullable Mapping recent() {
    WeakReference<Mapping> recent = OF_THREAD.get();
    return recent == null ? null : recent.get();
  }
}
