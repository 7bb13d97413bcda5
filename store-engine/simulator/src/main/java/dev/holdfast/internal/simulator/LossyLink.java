package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A connection that loses requests and answers, and delivers requests late or twice. */
public final class LossyLink {
  /** The outcome of a call on the network. */
  public enum Fate {
    ARRIVES,
    REQUEST_LOST,
    ANSWER_LOST,
    LATE,
    REPEATED
  }

  /** The hooks that a simulation runs around each call. */
  public interface Hooks {
    /** Decides the fate of a call. It may run other work first, and may throw. */
    Fate before(String method);

    /** Runs each delivery. */
    default @Nullable Object deliver(Supplier<@Nullable Object> call) {
      return call.get();
    }

    void after(String method, @Nullable StoreException refusal);

    /** Keeps a request that is still under way, for a later delivery. */
    void delay(String method, Runnable delivery);
  }

  private LossyLink() {}

  /** Returns a lossy proxy. Each delivery asks for the target anew, since it may have restarted. */
  public static <T> T of(Class<T> type, Supplier<? extends T> target, Hooks hooks) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) ->
                method.getName().equals("close")
                    ? null
                    : carry(
                        method,
                        () -> hooks.deliver(() -> invoke(target.get(), method, arguments)),
                        hooks)));
  }

  /** Returns whether a method commits, so that a lost call leaves its caller in doubt. */
  public static boolean commits(String method) {
    return method.equals("commit") || method.equals("commitAll");
  }

  private static @Nullable Object carry(
      Method method, Supplier<@Nullable Object> call, Hooks hooks) {
    String name = method.getName();
    Fate fate = hooks.before(name);
    if (fate == Fate.LATE || fate == Fate.REPEATED) {
      hooks.delay(name, () -> deliverUnheard(call));
    }
    if (fate == Fate.ANSWER_LOST) {
      deliverUnheard(call);
    }
    if (fate != Fate.ARRIVES && fate != Fate.REPEATED) {
      throw commits(name)
          ? new CommitInDoubtException("the network lost it", null)
          : StoreException.unavailable("the network lost it");
    }
    Object answer;
    try {
      answer = call.get();
    } catch (StoreException e) {
      hooks.after(name, e);
      throw e;
    }
    hooks.after(name, null);
    return answer;
  }

  @SuppressWarnings("ReturnValueIgnored") // the answer is what gets lost
  private static void deliverUnheard(Supplier<@Nullable Object> call) {
    try {
      call.get();
    } catch (StoreException e) {
      Violation.require(
          e.code() != ErrorCode.INTERNAL && e.code() != ErrorCode.CORRUPT,
          Violation.Kind.WRONG_ANSWER,
          e::toString);
    }
  }

  /** Calls a method, and throws what it throws. */
  public static @Nullable Object invoke(Object target, Method method, Object[] arguments) {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw (RuntimeException) Objects.requireNonNull(e.getCause());
    } catch (IllegalAccessException e) {
      throw new LinkageError("the interface is public", e);
    }
  }
}
