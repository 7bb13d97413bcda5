package dev.holdfast;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.client.session.PeerAccess;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Real engines in memory that name each other. They keep no scions, and grant every reference. */
final class Federation implements AutoCloseable {
  static final Options OPTIONS = Options.defaults().withPatience(Duration.ZERO);

  private final List<Service> services = new ArrayList<>();
  private final List<Holdfast> stores = new ArrayList<>();

  Service add() {
    services.add(new Service());
    return services.get(services.size() - 1);
  }

  @Override
  public void close() {
    stores.forEach(Holdfast::close);
    services.forEach(service -> service.engine.close());
  }

  final class Service {
    final Engine engine = Engine.open(new SimulatedStorage(), ServiceInfo.DEFAULT_PARTITION_SIZE);
    final AtomicInteger fetches = new AtomicInteger();
    final AtomicInteger listings = new AtomicInteger();
    volatile boolean down;
    private final Map<String, PeerAccess.Entry> names = new ConcurrentHashMap<>();

    private Service() {
      engine.parts().peerReferences().stubs().connect(stubs -> {});
    }

    void name(String name, Service peer) {
      names.put(name, new PeerAccess.Entry(name, peer.engine.info().epoch(), null, false));
    }

    void remove(String name) {
      names.put(name, new PeerAccess.Entry(name, names.get(name).identity(), null, true));
    }

    /** A program with a token for each of these. */
    Holdfast connect(Service... peers) {
      return connect(OPTIONS, peers);
    }

    Holdfast connect(Options options, Service... peers) {
      Session session =
          new Session(remote(), options, options.lease(), IdNumbering.SAME, access(peers));
      stores.add(new WorkspaceStore(session, new Mapping(options), () -> 0));
      return stores.get(stores.size() - 1);
    }

    PeerAccess access(Service... peers) {
      return new PeerAccess(
          this::directory,
          Stream.of(peers)
              .map(peer -> new PeerAccess.Address("there", peer.remote(), peer::directory))
              .toList());
    }

    Holdfast embed() {
      stores.add(StoreOpener.over(remote(), OPTIONS, OPTIONS.lease(), () -> 0));
      return stores.get(stores.size() - 1);
    }

    void write(Consumer<Workspace> work) {
      try (Holdfast store = connect()) {
        store.write(work);
      }
    }

    long rootId(String name) {
      return ((Value.Ref) fields(0).get(name)).id();
    }

    Map<String, Value> fields(long id) {
      return engine.fetch(FetchRequest.of(id)).objects().get(0).fields();
    }

    /** Sets a field of a root's object, as another program would. */
    void set(String root, String field, Value value) {
      engine.commit(
          ChangeSet.builder()
              .update(Update.of(rootId(root), Condition.ALWAYS).withSet(field, value))
              .build());
    }

    ObjectService remote() {
      return (ObjectService)
          Proxy.newProxyInstance(
              getClass().getClassLoader(), new Class<?>[] {ObjectService.class}, this::call);
    }

    private PeerAccess.Directory directory() {
      checkUp();
      listings.incrementAndGet();
      return new PeerAccess.Directory(engine.info().epoch(), List.copyOf(names.values()));
    }

    private Object call(Object proxy, Method method, Object[] arguments) throws Throwable {
      if (method.getName().equals("close")) {
        return null;
      }
      checkUp();
      fetches.addAndGet(method.getName().equals("fetch") ? 1 : 0);
      try {
        return method.invoke(engine, arguments);
      } catch (InvocationTargetException e) {
        throw e.getCause();
      }
    }

    private void checkUp() {
      if (down) {
        throw new StoreException(ErrorCode.UNAVAILABLE, "no answer");
      }
    }
  }
}
