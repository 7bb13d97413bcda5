package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Policy;
import dev.holdfast.PolicyRule;
import dev.holdfast.Replica;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.contender.Node;
import dev.holdfast.internal.client.NetworkMeter;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.xodus.XodusStorage;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Objects;

/**
 * A replica's work after a long time offline: many small commits to one object with a list of 1,000
 * references, which someone else changes too.
 */
record Backlog(Edit edit, Push push, int commits) {
  private static final int ASSETS = 1_000;
  private static final Options MANUAL =
      Options.defaults()
          .withPolicy(Policy.none().withRule(PolicyRule.named("manual").then("pause-sync")));

  /** What each commit does. */
  enum Edit {
    FIELDS,
    APPEND;

    String variant() {
      return this == FIELDS ? "two fields" : "a new object in the list";
    }
  }

  /** How the commits travel. */
  enum Push {
    SERIES,
    ONE_BY_ONE
  }

  /** The seconds of the sync, and what each commit added to the replica's size while it waited. */
  record Cost(double seconds, double bytesPerCommit) {}

  /** Makes the commits, times their sync, and checks what the server has afterwards. */
  Cost measure(Bench bench, RemoteService service) {
    try (Holdfast desk = service.connect()) {
      desk.write(Backlog::fill);
    }
    try (Replica replica = open(bench, service)) {
      replica.write(workspace -> workspace.pin(depot(workspace)));
      replica.sync();
      long emptyBytes = replica.status().bytes();
      for (int i = 0; i < commits; i++) {
        replica.write(this::commit);
      }
      Bench.check("the outbox", commits, replica.status().waiting());
      long waitingBytes = replica.status().bytes() - emptyBytes;
      try (Holdfast desk = service.connect()) {
        desk.write(workspace -> depot(workspace).owner = "office");
      }
      double seconds = bench.seconds(edit + "-" + push, replica::sync);
      check(service);
      return new Cost(seconds, (double) waitingBytes / commits);
    }
  }

  private void commit(Workspace workspace) {
    Depot depot = depot(workspace);
    depot.visits++;
    if (edit == Edit.FIELDS) {
      depot.lastNote = "visit " + depot.visits;
    } else {
      depot.assets.add(new Node(depot.visits, "new"));
    }
  }

  private void check(RemoteService service) {
    try (Holdfast desk = service.connect();
        Workspace workspace = desk.workspace()) {
      Depot depot = depot(workspace);
      Bench.check("the visits", commits, depot.visits);
      Bench.check("the assets", ASSETS + (edit == Edit.APPEND ? commits : 0), depot.assets.size());
      Bench.check("the owner", 0, depot.owner.compareTo("office"));
    }
  }

  private Replica open(Bench bench, RemoteService service) {
    String token = service.server().token();
    if (push == Push.SERIES) {
      return Holdfast.replica(service.url(), token, bench.newDirectory(), MANUAL);
    }
    return StoreOpener.replica(
        oneByOne(new HttpObjectService(service.url(), token)),
        service.url().toString(),
        XodusStorage.open(bench.newDirectory()),
        MANUAL,
        new NetworkMeter());
  }

  /** Returns a server that seems to be of the first release, which takes no series. */
  private static ObjectService oneByOne(ObjectService server) {
    return (ObjectService)
        Proxy.newProxyInstance(
            ObjectService.class.getClassLoader(),
            server.getClass().getInterfaces(),
            (proxy, method, arguments) -> {
              if (method.getName().equals("terms")) {
                return Terms.NONE;
              }
              try {
                return method.invoke(server, arguments);
              } catch (InvocationTargetException e) {
                throw Objects.requireNonNull(e.getCause());
              }
            });
  }

  private static void fill(Workspace workspace) {
    Depot depot = new Depot();
    for (int i = 0; i < ASSETS; i++) {
      depot.assets.add(new Node(i, "asset"));
    }
    workspace.setRoot("depot", depot);
  }

  private static Depot depot(Workspace workspace) {
    return Objects.requireNonNull(workspace.root("depot", Depot.class));
  }
}
