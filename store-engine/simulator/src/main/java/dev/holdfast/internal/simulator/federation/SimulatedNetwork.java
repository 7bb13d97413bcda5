package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.peer.PeerReferences;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.Trace;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The services of one run, and the network between them. A service's URL is its name. */
final class SimulatedNetwork {
  private final SimulatedClock clock = new SimulatedClock();
  private final Trace trace = new Trace(clock);
  private final SeededRandom random;
  private final Function<Store, Scions> scions;
  private final Map<String, SimulatedMember> sites = new LinkedHashMap<>();
  private final List<Runnable> underWay = new ArrayList<>();
  private final List<Message> messages = new ArrayList<>();
  private Disturbances disturbances = new Disturbances() {};

  /** The endpoint at which a service receives messages. */
  public interface Inbox {
    byte[] receive(byte[] message);
  }

  SimulatedNetwork(long seed, Function<Store, Scions> scions) {
    this.random = new SeededRandom(seed);
    this.scions = scions;
  }

  SimulatedClock clock() {
    return clock;
  }

  Trace trace() {
    return trace;
  }

  SeededRandom random() {
    return random;
  }

  Disturbances disturbances() {
    return disturbances;
  }

  void set(Disturbances next) {
    disturbances = next;
  }

  /** Returns all services and relays, except the relays that have left. */
  List<SimulatedMember> sites() {
    return sites.values().stream().filter(site -> !site.isGone()).toList();
  }

  List<SimulatedMember> owners() {
    return sites().stream().filter(site -> !site.isRelay()).toList();
  }

  SimulatedMember site(String name) {
    return Objects.requireNonNull(sites.get(name), name);
  }

  /** Returns the live list of delayed requests, which the caller delivers. */
  List<Runnable> underWay() {
    return underWay;
  }

  /** Returns all messages that were sent between services. */
  List<Message> messages() {
    return messages;
  }

  SimulatedMember addService(String name) {
    return add(new SimulatedMember(name, this, new SimulatedStorage(), null));
  }

  SimulatedMember addRelay(String name, SimulatedMember upstream) {
    SimulatedStorage disk = new SimulatedStorage();
    Relay.seed(disk, upstream.toString(), "first", upstream.engine().info().epoch(), 64);
    SimulatedMember relay = add(new SimulatedMember(name, this, disk, upstream.owner()));
    relay.run(member -> member.relay().orElseThrow().fill());
    return relay;
  }

  /** Gives a site a peer. The peer's name is the name of its site, with an optional digit. */
  void introduce(SimulatedMember site, String peerName) {
    site.run(member -> member.peering().configure(peerName, peerOf(peerName).toString(), ""));
  }

  SimulatedMember peerOf(String peerName) {
    return site(peerName.replaceFirst("[0-9]$", ""));
  }

  ObjectService client(SimulatedMember site) {
    return connect(null, () -> true, site, "");
  }

  CollectorTables tables(Store store) {
    CollectorTables real = new CollectorTables(store);
    return new CollectorTables(
        real.prt(),
        real.cot(),
        real.irl(),
        real.holdings(),
        real.barrier(),
        new PeerReferences(
            real.peerReferences().peers(), scions.apply(store), real.peerReferences().stubs()),
        real.past());
  }

  Network networkOf(SimulatedMember from, BooleanSupplier alive) {
    return new Network() {
      @Override
      public byte[] call(String url, String token, byte[] bytes, Duration patience) {
        Message message = Message.decode(bytes);
        messages.add(message);
        SimulatedMember to = site(url);
        return LossyLink.<Inbox>of(
                Inbox.class,
                () -> to.member()::receive,
                link(from, alive, to, message.topic().name()))
            .receive(bytes);
      }

      @Override
      public ObjectService connect(String url, String token) {
        return SimulatedNetwork.this.connect(from, alive, site(url), token);
      }
    };
  }

  private ObjectService connect(
      @Nullable SimulatedMember from, BooleanSupplier alive, SimulatedMember to, String token) {
    return LossyLink.of(
        ObjectService.class,
        () -> TokenGuard.of(to.member().store(), token),
        link(from, alive, to, null));
  }

  private SimulatedMember add(SimulatedMember site) {
    sites.put(site.toString(), site);
    site.engine().collector().configure(CollectorSettings::automaticOff);
    return site;
  }

  /** Returns the hooks of the connection from one caller to one service. */
  private LossyLink.Hooks link(
      @Nullable SimulatedMember from,
      BooleanSupplier alive,
      SimulatedMember to,
      @Nullable String topic) {
    return new LossyLink.Hooks() {
      @Override
      public LossyLink.Fate before(String method) {
        if (!alive.getAsBoolean()) {
          return LossyLink.Fate.REQUEST_LOST;
        }
        LossyLink.Fate fate = disturbances.before(from, to, callName(method));
        trace.add(
            () ->
                describe(method)
                    + (fate == LossyLink.Fate.ARRIVES
                        ? ""
                        : ", " + fate.name().toLowerCase(Locale.ROOT).replace('_', ' ')));
        return fate;
      }

      @Override
      public @Nullable Object deliver(Supplier<@Nullable Object> call) {
        return to.<@Nullable Object>serve(call);
      }

      @Override
      public void after(String method, @Nullable StoreException refusal) {
        if (refusal != null) {
          trace.add(() -> to + " refuses: " + refusal.getMessage());
        }
        disturbances.after(to, callName(method));
      }

      @Override
      public void delay(String method, Runnable delivery) {
        underWay.add(
            () -> {
              trace.add(() -> "at last, " + describe(method));
              delivery.run();
            });
      }

      private String callName(String method) {
        return topic == null ? method : topic;
      }

      private String describe(String method) {
        return (from == null ? "client" : from) + " -> " + to + ": " + callName(method);
      }
    };
  }
}
