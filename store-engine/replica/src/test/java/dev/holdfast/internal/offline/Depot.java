package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.backup.Restore;
import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.sync.MergeSettings;
import dev.holdfast.internal.offline.sync.Sync;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** A real engine with a set of assets under the root "assets", and real replicas of it. */
final class Depot {
  static final String ROOT = "assets";
  static final Duration LEASE = Duration.ofDays(3);

  private final SimulatedClock clock = new SimulatedClock();
  private final Random random = new Random(1);
  private RuntimeEnvironment serverEnvironment = newEnvironment();
  private SimulatedStorage serverDisk = new SimulatedStorage();
  Engine server = Engine.open(serverDisk, EngineSettings.defaults(64), serverEnvironment);
  final long set;

  /** Whether replicas take the server for one of the first release, which has no terms. */
  boolean isFirstRelease;

  /** If not null, what replicas are told in place of the server's own summary. */
  @Nullable ServiceInfo toldInfo;

  /** One replica. */
  final class Laptop {
    final List<String> calls = new ArrayList<>();
    SimulatedStorage disk = new SimulatedStorage();
    long limitBytes = 1 << 30;
    boolean isOnline = true;
    OfflineReplica replica = open();

    ObjectService service() {
      return replica.service();
    }

    void pin(long id) {
      service()
          .commit(
              ChangeSet.builder()
                  .offline(new OfflineDirectives(List.of(Value.ref(id)), List.of(), true))
                  .build());
    }

    /** Commits, and returns the id of the object with the label "new", or 0. */
    long commit(ChangeSet.Builder changes) {
      return service().commit(changes.build()).ids().getOrDefault("new", 0L);
    }

    void sync() {
      isOnline = true;
      replica.sync();
    }

    /** Starts again from what is on the disk, without the server. */
    void crash() {
      isOnline = false;
      disk = disk.crash();
      replica = open();
    }

    List<SetAsideCommit.Reason> reasons() {
      return replica.setAside().stream().map(SetAsideCommit::reason).toList();
    }

    void retryFirst() {
      replica.retry(replica.setAside().get(0).number());
      sync();
    }

    private OfflineReplica open() {
      ObjectService link =
          (ObjectService)
              Proxy.newProxyInstance(
                  ObjectService.class.getClassLoader(),
                  new Class<?>[] {ObjectService.class},
                  (proxy, method, arguments) -> call(method, arguments));
      CollectionMerger structures =
          new CollectionMerger(
              (collection, tree, view) -> {
                throw new AssertionError("the assets have no persistent collections");
              },
              new SplittableRandom(0));
      return OfflineReplica.open(
          disk,
          link,
          new Sync.Settings("server", "laptop", LEASE, limitBytes, 0, 1 << 20),
          MergeSettings.schemaless(structures, Resolver.SET_ASIDE),
          newEnvironment());
    }

    private @Nullable Object call(Method method, Object[] arguments) throws Throwable {
      if (!isOnline) {
        throw StoreException.unavailable("the laptop is away");
      }
      calls.add(method.getName());
      if (toldInfo != null && method.getName().equals("info")) {
        return toldInfo;
      }
      if (isFirstRelease && method.getName().equals("terms")) {
        return Terms.NONE;
      }
      try {
        return method.invoke(server, arguments);
      } catch (InvocationTargetException e) {
        throw Objects.requireNonNull(e.getCause());
      }
    }
  }

  Depot(String... serials) {
    set = commit(newSet().root(ROOT, Value.newRef("new")));
    Arrays.stream(serials).forEach(serial -> commit(adding(set, serial)));
  }

  static ChangeSet.Builder newSet() {
    Value indexes =
        IndexDefinition.toValue(
            Map.of("bySerial", new IndexDefinition(List.of("serial"), true, false)));
    return ChangeSet.builder()
        .create("new", IndexDefinition.SET_TYPE, Map.of(IndexDefinition.FIELD, indexes));
  }

  static ChangeSet.Builder adding(long set, String serial) {
    return adding(set, Map.of("serial", Value.of(serial)));
  }

  static ChangeSet.Builder adding(long set, Map<String, Value> fields) {
    return ChangeSet.builder()
        .create("new", "Asset", fields)
        .members(MemberChange.adding(Value.ref(set), Value.newRef("new")));
  }

  static ChangeSet.Builder removing(long set, long member) {
    return ChangeSet.builder().members(MemberChange.removing(Value.ref(set), Value.ref(member)));
  }

  static ChangeSet.Builder setting(long id, String field, String text) {
    return ChangeSet.builder()
        .update(Update.of(id, Condition.ALWAYS).withSet(field, Value.of(text)));
  }

  static Search bySerial(long set, String serial) {
    return Search.in(set, "serial = :s").withParams(Map.of("s", Value.of(serial)));
  }

  static long asset(ObjectService service, long set, String serial) {
    return service.query(QueryRequest.of(bySerial(set, serial))).matches().ids().get(0);
  }

  static List<String> serials(ObjectService service, long set) {
    return serials(service, QueryRequest.of(Search.in(set, "order by serial").withLimit(10_000)));
  }

  static List<String> serials(ObjectService service, QueryRequest request) {
    return service.query(request).graph().objects().stream()
        .map(it -> ((Value.Text) Objects.requireNonNull(it.fields().get("serial"))).value())
        .toList();
  }

  /** Commits on the server, and returns the id of the object with the label "new", or 0. */
  long commit(ChangeSet.Builder changes) {
    return server.commit(changes.build()).ids().getOrDefault("new", 0L);
  }

  /** Returns a replica that has the roots, has pinned these objects, and is away. */
  Laptop laptopAwayWith(long... pins) {
    Laptop laptop = new Laptop();
    laptop.sync();
    Arrays.stream(pins).forEach(laptop::pin);
    laptop.sync();
    laptop.isOnline = false;
    return laptop;
  }

  long root(String name) {
    return ((Value.Ref)
            Objects.requireNonNull(
                server.fetch(FetchRequest.of(0)).objects().get(0).fields().get(name)))
        .id();
  }

  void collect() {
    serverEnvironment.await(server.collector().collect());
  }

  void endLeases() {
    server.replicas().forEach(it -> server.deregister(it.id()));
    collect();
  }

  /** Returns what restores the server to its present state. */
  Runnable backUp() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    server.backUp(file);
    return () -> {
      SimulatedStorage restored = new SimulatedStorage();
      try {
        Restore.run(new ByteArrayInputStream(file.toByteArray()), restored, "restored");
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      restartOn(restored);
    };
  }

  void restart() {
    restartOn(serverDisk.crash());
  }

  private void restartOn(SimulatedStorage disk) {
    serverDisk = disk;
    serverEnvironment = newEnvironment();
    server = Engine.open(disk, EngineSettings.defaults(64), serverEnvironment);
  }

  private RuntimeEnvironment newEnvironment() {
    return new RuntimeEnvironment(
        new SimulatedScheduler(clock, random.nextLong()), clock, new Random(random.nextLong()));
  }
}
