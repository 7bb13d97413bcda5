package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.client.NetworkMeter;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.suite.Wire;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A server in memory, and replicas of it that sync only when they are told to. */
final class Office implements AfterEachCallback {
  static final Options MANUAL =
      Options.defaults()
          .withPolicy(Policy.none().withRule(PolicyRule.named("manual").then("pause-sync")));

  private SimulatedStorage serverDisk = new SimulatedStorage();

  volatile Engine server = open(serverDisk);
  private final List<Laptop> laptops = new ArrayList<>();

  /** One replica, its disk and its connection. */
  final class Laptop {
    Wire wire;
    Replica store;
    private SimulatedStorage disk;

    private Laptop(SimulatedStorage disk, Options options, Consumer<Wire> network) {
      this.disk = disk;
      start(options, network);
    }

    /** Kills it, and starts it again with the server out of reach. */
    void restartOffline(Options options) {
      wire.cut();
      disk = disk.crash();
      store.close();
      start(options, Wire::cut);
    }

    /** A second device, offline, with a copy of this one's directory. */
    Laptop copy() {
      laptops.add(new Laptop(disk.copy(), MANUAL, Wire::cut));
      return laptops.get(laptops.size() - 1);
    }

    void reconnect() {
      wire.mend();
      store.sync();
    }

    private void start(Options options, Consumer<Wire> network) {
      wire = new Wire(connect());
      network.accept(wire);
      store = StoreOpener.replica(wire.service(), "office", disk, options, new NetworkMeter());
    }
  }

  Laptop laptop(Options options, Consumer<Wire> network) {
    laptops.add(new Laptop(new SimulatedStorage(), options, network));
    return laptops.get(laptops.size() - 1);
  }

  /** One that has pinned this root, and is offline. */
  Laptop laptopAwayWith(Function<Workspace, Object> root, Options options) {
    Laptop laptop = laptop(options, wire -> {});
    laptop.store.write(ws -> ws.pin(root.apply(ws)));
    laptop.store.sync();
    laptop.wire.cut();
    return laptop;
  }

  /** A commit by a connected program. */
  void write(Consumer<Workspace> work) {
    try (Holdfast desk = desk()) {
      desk.write(work);
    }
  }

  <T> T read(Function<Workspace, T> work) {
    try (Holdfast desk = desk()) {
      return desk.read(work);
    }
  }

  long collect() {
    return server.collector().collect().join().reclaimed();
  }

  void endLeases() {
    server.replicas().forEach(replica -> server.deregister(replica.id()));
  }

  /** Returns what restores the server to how it is now. */
  Runnable backUp() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    server.backUp(file);
    SimulatedStorage restored = new SimulatedStorage();
    Engine.restore(new ByteArrayInputStream(file.toByteArray()), restored);
    return () -> replaceServer(restored);
  }

  /** Returns what puts a copy of the server's directory, as it is now, back in its place. */
  Runnable copyServer() {
    SimulatedStorage copy = serverDisk.copy();
    return () -> replaceServer(copy);
  }

  private void replaceServer(SimulatedStorage disk) {
    server.close();
    serverDisk = disk;
    server = open(disk);
  }

  ObjectService connect() {
    return (ObjectService)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {ObjectService.class},
            (proxy, method, arguments) ->
                method.getName().equals("close") ? null : Wire.call(server, method, arguments));
  }

  @Override
  public void afterEach(ExtensionContext context) {
    laptops.forEach(laptop -> laptop.store.close());
    try (Engine last = server) {
      assertThat(last.verify().problems()).isEmpty();
    }
  }

  Holdfast desk() {
    return StoreOpener.over(connect(), Options.defaults(), Duration.ofMinutes(1), this::collect);
  }

  private static Engine open(SimulatedStorage storage) {
    return Engine.open(storage, ServiceInfo.DEFAULT_PARTITION_SIZE);
  }
}
