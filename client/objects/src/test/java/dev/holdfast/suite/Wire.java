package dev.holdfast.suite;

import dev.holdfast.internal.engine.format.NameOwner;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.object.StoredObject;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;

/** Stands between a store and its service: records the calls, and can disturb them. Thread-safe. */
public final class Wire {
  /** Runs in place of a call, which it may pass on. */
  public interface Disturbance {
    Object handle(Supplier<Object> call);
  }

  private record Call(String method, List<Object> arguments) {}

  private final ObjectService target;
  private final List<Call> calls = Collections.synchronizedList(new ArrayList<>());
  private final List<List<Long>> fetched = Collections.synchronizedList(new ArrayList<>());
  private final Map<String, Queue<Disturbance>> disturbances = new ConcurrentHashMap<>();
  private volatile boolean cut;
  private volatile boolean recording = true;
  private volatile String replica;
  private volatile String transaction;

  public Wire(ObjectService target) {
    this.target = target;
  }

  public static Object call(Object target, Method method, Object[] arguments) {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw (RuntimeException) e.getCause();
    } catch (IllegalAccessException e) {
      throw new AssertionError(e);
    }
  }

  public ObjectService service() {
    return (ObjectService)
        Proxy.newProxyInstance(
            ObjectService.class.getClassLoader(),
            target instanceof NameOwner
                ? new Class<?>[] {ObjectService.class, NameOwner.class}
                : new Class<?>[] {ObjectService.class},
            (proxy, method, arguments) -> pass(method, arguments));
  }

  /** Disturbs the next call of this method of {@link ObjectService} that is not spoken for. */
  public void onNext(String method, Disturbance disturbance) {
    disturbancesOf(method).add(disturbance);
  }

  /** Lets the next undo happen, and loses its answer. */
  public void loseNextUndo() {
    onNext(
        "history",
        call -> {
          Object history = call.get();
          return Proxy.newProxyInstance(
              History.class.getClassLoader(),
              new Class<?>[] {History.class},
              (proxy, method, arguments) -> {
                call(history, method, arguments);
                throw new CommitInDoubtException("the test has lost the answer", null);
              });
        });
  }

  /** Makes the service unavailable, until {@link #mend}. */
  public void cut() {
    cut = true;
  }

  public void mend() {
    cut = false;
  }

  /** Forgets the calls so far. */
  public void clear() {
    calls.clear();
    fetched.clear();
  }

  /** For tests that move more than they could keep. */
  public void stopRecording() {
    recording = false;
  }

  /** What came with each request to commit. */
  public List<ChangeSet> commits() {
    return arguments("commit", ChangeSet.class);
  }

  public List<ChangeSet> stages() {
    return arguments("stage", ChangeSet.class);
  }

  /** The ids of the objects that each fetch brought. */
  public List<List<Long>> fetched() {
    return List.copyOf(fetched);
  }

  /** The arguments of one type in the calls of one method. */
  public <T> List<T> arguments(String method, Class<T> type) {
    return List.copyOf(calls).stream()
        .filter(call -> call.method().equals(method))
        .flatMap(call -> call.arguments().stream())
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  /** The store's latest registration. */
  public String replica() {
    return replica;
  }

  /** The transaction that the store opened last. */
  public String transaction() {
    return transaction;
  }

  private Object pass(Method method, Object[] arguments) {
    String name = method.getName();
    if (cut && !name.equals("close")) {
      throw new StoreException(ErrorCode.UNAVAILABLE, "the test has cut the wire");
    }
    if (recording && arguments != null) {
      calls.add(new Call(name, Arrays.stream(arguments).map(Wire::copy).toList()));
    }
    Supplier<Object> call = () -> call(target, method, arguments);
    Disturbance disturbance = disturbancesOf(name).poll();
    Object answer = disturbance == null ? call.get() : disturbance.handle(call);
    if (answer instanceof Graph graph && recording) {
      fetched.add(graph.objects().stream().map(StoredObject::id).toList());
    } else if (answer instanceof Transaction opened) {
      transaction = opened.id();
    } else if (name.equals("register")) {
      replica = (String) answer;
    }
    return answer;
  }

  /** A store uses the buffer of its new objects again. */
  private static Object copy(Object argument) {
    return argument instanceof ChangeSet changes
        ? changes.withCreate(List.copyOf(changes.create()))
        : argument;
  }

  private Queue<Disturbance> disturbancesOf(String method) {
    return disturbances.computeIfAbsent(method, unused -> new ConcurrentLinkedQueue<>());
  }
}
