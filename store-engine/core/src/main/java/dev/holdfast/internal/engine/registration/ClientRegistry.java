package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.SentStubs;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Quota;
import dev.holdfast.internal.engine.state.RequestChecks;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.StampSequence;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The registered clients and their leases. A registration is durable, and its end is durable before
 * its holdings stop being roots. Thread-safe.
 */
public final class ClientRegistry {
  private static final Duration UNUSED_RELAY_LEASE = Duration.ofMinutes(10);

  private final Store store;
  private final Writer writer;
  private final Holdings holdings;
  private final StampSequence stamps;
  private final SentStubs sent;

  /** Guarded by the store's lock. */
  private final Map<String, Registration> registered = new LinkedHashMap<>();

  private final Quota quota =
      new Quota(Limits.REPLICAS_PER_TOKEN, "replicas and export tickets", "remove some");

  public ClientRegistry(Store store, Writer writer, Holdings holdings, SentStubs sent) {
    this.sent = sent;
    this.store = store;
    this.writer = writer;
    this.holdings = holdings;
    this.stamps = new StampSequence(store, "stamps", 1 << 20);
    store.entries().forEach(Registration.PREFIX, this::load);
    store.entries().forEach(Registration.HELD_PREFIX, this::loadHeld);
  }

  public String register(RegistrationSettings settings, String owner) {
    RequestChecks.name("replica's name", settings.name());
    RequestChecks.lease(settings.lease(), Limits.REPLICA_LEASE);
    String id = store.environment().newId();
    return store.await(writer.submitAlone(batch -> register(id, settings, owner, batch)));
  }

  public void deregister(String id) {
    checkForm(id);
    store.await(writer.submitLocked(batch -> end(batch, it -> it.id().equals(id))));
  }

  /** Ends the registrations whose lease has run out. */
  public CompletableFuture<?> endOverdue() {
    long now = now();
    return store.locked(() -> registered.values().stream().noneMatch(it -> mustEnd(it, now)))
        ? StepRunner.done()
        : writer.submitLocked(batch -> end(batch, it -> mustEnd(it, now)));
  }

  /** A relay reports as soon as it learns its id. If it does not, the answer never reached it. */
  private boolean mustEnd(Registration client, long now) {
    return client.isOverdue(now)
        || (client.reportedStamp() == 0
            && client.settings().isRelay()
            && client.isSilentFor(UNUSED_RELAY_LEASE, now)
            && holdings.setCount(client.id()) == 0);
  }

  public List<RegistrationInfo> list() {
    return store.locked(
        () ->
            registered.values().stream()
                .filter(it -> !it.isOverdue(now()))
                .map(
                    it ->
                        new RegistrationInfo(
                            it.id(),
                            it.settings(),
                            it.lastSeen(),
                            it.isUnseen(),
                            holdings.union(it.id()).size(),
                            holdings.isUnreported(it.id()),
                            it.owner(),
                            it.setAside()))
                .toList());
  }

  public Optional<String> ownerOf(String id) {
    return Optional.ofNullable(find(id)).map(Registration::owner);
  }

  /** The commits that all live clients together have set aside. */
  public int setAside() {
    return store.locked(
        () -> {
          long sum =
              registered.values().stream()
                  .filter(it -> !it.isOverdue(now()))
                  .mapToLong(it -> it.setAside().orElse(0))
                  .sum();
          return (int) Math.min(sum, Integer.MAX_VALUE);
        });
  }

  /** Whether the client is registered, and its lease still runs. */
  public boolean isLive(String id) {
    return find(id) != null;
  }

  /** Refuses a client that is not {@linkplain #isLive live}. */
  public void check(String id) {
    require(id);
  }

  /**
   * Refuses a relay of the first release, whose mirror would lack the members of sets. Call it for
   * a fetch from a store with sets.
   */
  public void checkKnowsSets(String id, boolean saysSo) {
    if (!saysSo && require(id).settings().isRelay()) {
      throw outdatedRelay();
    }
  }

  /**
   * Whether a commit comes from a relay of the first release, which could not take it in because
   * the service has sets. Every later relay names its upstream's term in the commit's epoch.
   */
  public boolean missesSets(ChangeSet changes) {
    String id = changes.replica();
    String epoch = changes.epoch();
    if (id == null
        || store.sets().published().ids().isEmpty()
        || (epoch != null && !epoch.equals(Terms.epochIn(epoch)))) {
      return false;
    }
    Registration client = find(id);
    return client != null && client.settings().isRelay() && store.terms().current() != null;
  }

  public static StoreException outdatedRelay() {
    return new StoreException(
        ErrorCode.OUTDATED,
        "the service has indexed sets, whose members this relay would not see; upgrade the relay");
  }

  /** Whether the client is registered as durable, so that its keys wait until it acknowledges. */
  public boolean isDurable(String id) {
    return store.locked(
        () -> {
          Registration client = registered.get(id);
          return client != null && client.isDurable();
        });
  }

  SentStubs sent() {
    return sent;
  }

  StampSequence stamps() {
    return stamps;
  }

  List<Registration> all() {
    return store.locked(() -> List.copyOf(registered.values()));
  }

  int size() {
    return store.locked(registered::size);
  }

  /** Returns null unless the lease still runs. An overdue lease is never renewed. */
  @Nullable Registration find(String id) {
    return store.locked(
        () -> {
          Registration client = registered.get(id);
          return client == null || client.isOverdue(now()) ? null : client;
        });
  }

  Registration require(String id) {
    Registration client = find(id);
    if (client == null) {
      checkForm(id);
      throw StoreException.expired(
          "replica " + id + " is over: its lease ran out, or it was removed; register again");
    }
    return client;
  }

  long now() {
    return store.nowMillis();
  }

  private void load(String key, ByteSource in) {
    Registration client = Registration.load(key, in, now(), stamps.beforeRestart());
    admit(client);
    if (!client.isDurable()) {
      holdings.awaitReport(client.id());
    }
  }

  void admit(Registration client) {
    Registration replaced = registered.put(client.id(), client);
    if (replaced != null) {
      quota.remove(replaced.owner());
    }
    quota.add(client.owner());
    holdings.add(client.id(), client.settings().name());
  }

  private void loadHeld(String key, ByteSource in) {
    holdings.hold(Registration.ownerOf(key), Entries.number(key), IdSet.readFrom(in));
  }

  private String register(String id, RegistrationSettings settings, String owner, Batch batch) {
    quota.check(owner);
    if (registered.size() >= Limits.REPLICAS) {
      throw StoreException.tooMany(
          "the service has reached its limit of " + Limits.REPLICAS + " replicas; remove some");
    }
    Registration client = new Registration(id, settings, owner, now(), 0);
    client.save(batch, 0);
    batch.onPublish(
        () -> {
          client.renew(now());
          admit(client);
        });
    return id;
  }

  boolean end(Batch batch, Predicate<Registration> which) {
    for (Registration client : registered.values()) {
      if (which.test(client)) {
        batch.deleteEntry(Registration.PREFIX + client.id());
        sent.ended(client.id(), batch);
        if (client.isDurable()) {
          holdings.stamps(client.id()).forEach(stamp -> batch.deleteEntry(client.heldKey(stamp)));
        }
        batch.onPublish(
            () -> {
              if (registered.remove(client.id()) != null) {
                quota.remove(client.owner());
              }
              holdings.remove(client.id());
            });
      }
    }
    return true;
  }

  private static void checkForm(String id) {
    if (!RuntimeEnvironment.isId(id)) {
      throw StoreException.notFound("there is no replica " + StoreException.quote(id));
    }
  }
}
