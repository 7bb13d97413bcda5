package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.client.mapping.type.Reflection;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Wraps a JDK collection or map that has an {@link UnknownElement}, or a view of one, so that only
 * a call that would hand out that element fails.
 */
public final class GuardedContainer implements InvocationHandler {
  /** The interfaces that a wrapper can have, the most specific first. */
  private static final List<Class<?>> INTERFACES =
      List.of(List.class, Set.class, Deque.class, Queue.class, NavigableMap.class, Map.class);

  /** These return the element that they have displaced, which callers mostly ignore. */
  private static final Set<String> DISPLACING = Set.of("remove", "set", "put", "setValue");

  private final Object content;

  private GuardedContainer(Object content) {
    this.content = content;
  }

  /** Returns the container inside a wrapper, and any other value as it is. */
  public static Object contentOf(Object value) {
    return value instanceof Proxy
            && Proxy.getInvocationHandler(value) instanceof GuardedContainer guard
        ? guard.content
        : value;
  }

  /** Returns null if the declared type allows no wrapper. */
  static @Nullable Object around(Object container, Class<?> declared) {
    return INTERFACES.stream()
        .filter(type -> type.isInstance(container) && declared.isAssignableFrom(type))
        .findFirst()
        .map(type -> wrap(container, type))
        .orElse(null);
  }

  @Override
  public @Nullable Object invoke(
      Object proxy, Method method, @Nullable Object @Nullable [] arguments) throws Throwable {
    // A default method, such as forEach or stream, then gets each element through this wrapper.
    if (method.isDefault() && !DISPLACING.contains(method.getName())) {
      return InvocationHandler.invokeDefault(proxy, method, arguments);
    }
    if (method.getName().equals("equals") && arguments != null && arguments[0] == proxy) {
      return true;
    }
    Object result;
    try {
      result = method.invoke(content, arguments);
    } catch (InvocationTargetException e) {
      throw Objects.requireNonNull(e.getCause());
    }
    if (result instanceof Map.Entry<?, ?> && Reflection.isJdk(result.getClass())) {
      return wrap(result, Map.Entry.class);
    } else if (result != null && isView(method.getReturnType())) {
      return wrap(result, method.getReturnType());
    }
    return DISPLACING.contains(method.getName())
        ? StandIn.shownIfKnown(result)
        : StandIn.shown(result);
  }

  private static boolean isView(Class<?> type) {
    return Collection.class.isAssignableFrom(type)
        || Iterator.class.isAssignableFrom(type)
        || Map.class.isAssignableFrom(type);
  }

  private static Object wrap(Object content, Class<?> type) {
    return Proxy.newProxyInstance(
        GuardedContainer.class.getClassLoader(),
        new Class<?>[] {type},
        new GuardedContainer(content));
  }
}
