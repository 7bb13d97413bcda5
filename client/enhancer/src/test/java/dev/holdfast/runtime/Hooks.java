package dev.holdfast.runtime;

import java.lang.reflect.Proxy;

/** Stands in for the client's: a tracked collection describes itself, and can do nothing else. */
public final class Hooks {
  private Hooks() {}

  public static Object track(Object collection, Class<?> declared) {
    String text = collection.getClass().getSimpleName() + " as " + declared.getSimpleName();
    return Proxy.newProxyInstance(
        Hooks.class.getClassLoader(),
        new Class<?>[] {declared},
        (proxy, method, arguments) -> text);
  }

  public static void beforeElement(Enhanced owner, long traps, Object array, long mask) {
    if ((traps & mask) != 0) {
      owner.holdfastTrap().springForElements(owner, mask);
    }
  }
}
