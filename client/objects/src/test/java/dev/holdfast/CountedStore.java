package dev.holdfast;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/** An embedded store in memory, which notes the records that its client fetches and writes. */
final class CountedStore implements AutoCloseable {
  final List<StoredObject> fetched = new CopyOnWriteArrayList<>();
  final AtomicInteger fetches = new AtomicInteger();
  final AtomicInteger written = new AtomicInteger();
  final AtomicInteger stages = new AtomicInteger();

  SimulatedStorage storage = new SimulatedStorage();
  Engine engine;
  Holdfast store;

  CountedStore() {
    this(Options.defaults());
  }

  CountedStore(Options options) {
    open(options);
  }

  /** Starts again with nothing in memory, and nothing counted. */
  void reopen(Options options) {
    store.close();
    storage = storage.crash();
    open(options);
  }

  void reopen() {
    reopen(Options.defaults());
  }

  /** A new store with what an export of this one holds. */
  CountedStore exportedAndImported() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (Snapshot snapshot = engine.snapshot()) {
      GraphFiles.export(snapshot, file);
    }
    CountedStore copy = new CountedStore();
    GraphFiles.importInto(copy.engine, new ByteArrayInputStream(file.toByteArray()));
    return copy;
  }

  StoredObject record(Value reference) {
    return engine.fetch(FetchRequest.of(((Value.Ref) reference).id())).objects().get(0);
  }

  StoredObject rootRecord(String name) {
    return record(record(Value.ref(0)).fields().get(name));
  }

  /** The objects that are left by a collection that no instance holds anything against. */
  long survivors() {
    reopen();
    store.collectGarbage();
    return engine.info().objects();
  }

  @Override
  public void close() {
    store.close();
  }

  private void open(Options options) {
    engine = Engine.open(storage, ServiceInfo.DEFAULT_PARTITION_SIZE);
    Object counting =
        Proxy.newProxyInstance(
            getClass().getClassLoader(), new Class<?>[] {ObjectStore.class}, this::count);
    store = StoreOpener.over((ObjectStore) counting, options);
    fetched.clear();
    fetches.set(0);
    written.set(0);
  }

  private Object count(Object proxy, Method method, Object[] arguments) throws Throwable {
    stages.addAndGet(method.getName().equals("stage") ? 1 : 0);
    for (Object argument : arguments == null ? new Object[0] : arguments) {
      if (argument instanceof ChangeSet changes) {
        written.addAndGet(changes.create().size() + changes.update().size());
      }
    }
    try {
      Object result = method.invoke(engine, arguments);
      if (result instanceof Graph graph) {
        fetches.incrementAndGet();
        fetched.addAll(graph.objects());
      }
      return result;
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }
}
