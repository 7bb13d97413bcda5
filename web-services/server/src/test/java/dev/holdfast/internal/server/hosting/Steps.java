package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Lets a test act just before and just after each step that changes a catalog or a store. */
final class Steps {
  private static final Set<String> CHANGES =
      Set.of("reserve", "create", "write", "add", "move", "remove", "settle", "destroy", "forget");

  /** Is told such as "before catalog.move" and "after h2.write". It may block or throw. */
  volatile Consumer<String> watcher = step -> {};

  private final List<PersistenceManager> opened = new CopyOnWriteArrayList<>();

  <T> T watch(Class<T> type, String name, T real) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              boolean change = CHANGES.contains(method.getName());
              if (change) {
                watcher.accept("before " + name + "." + method.getName());
              }
              Object result;
              try {
                result = method.invoke(real, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
              if (result instanceof PersistenceManager storage) {
                opened.add(storage);
                result = watch(PersistenceManager.class, name, storage);
              }
              if (change) {
                watcher.accept("after " + name + "." + method.getName());
              }
              return result;
            }));
  }

  /** As the end of a process does. */
  void closeStores() {
    opened.forEach(PersistenceManager::close);
    opened.clear();
  }

  static void fail() {
    throw StorageException.unavailable("injected", null);
  }
}
