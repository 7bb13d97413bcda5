package dev.holdfast.internal.server;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * Calls the application server's connection pool under the container's class loader. GlassFish
 * builds a pool at its first use, from the caller's context class loader. With our loader, the pool
 * would take the driver in our archive, keep this deployment in memory, and use it after it ends.
 */
final class ContainerCalls {
  private ContainerCalls() {}

  @SuppressWarnings("BanJNDI") // the name is the operator's, and never a request's
  static @Nullable Object lookUp(String name) throws NamingException {
    if (name.startsWith("java:")) {
      // Some containers use the class loader to tell which application a java: name belongs to.
      return InitialContext.doLookup(name);
    }
    ClassLoader ours = swap(containerLoader());
    try {
      return InitialContext.doLookup(name);
    } finally {
      swap(ours);
    }
  }

  static DataSource through(DataSource source) {
    ClassLoader loader = ContainerCalls.class.getClassLoader();
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          ClassLoader ours = swap(containerLoader());
          try {
            return method.invoke(source, arguments);
          } catch (InvocationTargetException e) {
            throw e.getTargetException();
          } finally {
            swap(ours);
          }
        };
    return (DataSource) Proxy.newProxyInstance(loader, new Class<?>[] {DataSource.class}, handler);
  }

  private static ClassLoader containerLoader() {
    ClassLoader ours = ContainerCalls.class.getClassLoader();
    return ours.equals(ClassLoader.getSystemClassLoader()) ? ours : ours.getParent();
  }

  private static @Nullable ClassLoader swap(@Nullable ClassLoader loader) {
    ClassLoader before = Thread.currentThread().getContextClassLoader();
    Thread.currentThread().setContextClassLoader(loader);
    return before;
  }
}
