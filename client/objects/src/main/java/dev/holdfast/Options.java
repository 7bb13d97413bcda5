package dev.holdfast;

import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Resolver;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The settings of a store. Immutable: each {@code with} method returns a changed copy. */
public final class Options {
  private FetchPlan fetchPlan = FetchPlan.adaptive();
  private long memoryBytes = Runtime.getRuntime().maxMemory() / 4;
  private int attempts = 1_000;
  private Duration patience = Duration.ofSeconds(30);
  private Duration lease = Duration.ofSeconds(60);
  private String name = "java";
  private List<Converter<?, ?>> converters = List.of();
  private List<Class<?>> types = List.of();
  private Policy policy = Policy.defaults();
  private SwapStore swapStore = SwapStore.directory(Path.of(System.getProperty("java.io.tmpdir")));
  private Resolver resolver = Resolver.SET_ASIDE;
  private long replicaBytes = 1L << 30;
  private Duration offlineLease = Duration.ofDays(30);
  private Map<URI, String> peers = Map.of();

  private boolean exactReflection;
  private boolean validation;
  private @Nullable Duration history;
  private int modelVersion;
  private List<MigrationStep<?>> migrations = List.of();

  private Options() {}

  public static Options defaults() {
    return new Options();
  }

  public Options withFetchPlan(FetchPlan plan) {
    return with(copy -> copy.fetchPlan = Objects.requireNonNull(plan));
  }

  /** About how much heap cached and unchanged objects may take; by default a quarter of it. */
  public Options withMemoryBytes(long bytes) {
    require(bytes >= 1 << 16, "memoryBytes must be 65536 or more");
    return with(copy -> copy.memoryBytes = bytes);
  }

  /** How often {@link Holdfast#write} runs its work before it gives up on conflicts. */
  public Options withAttempts(int count) {
    require(count >= 1, "attempts must be 1 or more");
    return with(copy -> copy.attempts = count);
  }

  /** How long a call keeps trying while the server is away; by default 30 seconds. */
  public Options withPatience(Duration duration) {
    require(!duration.isNegative(), "patience must not be negative");
    return with(copy -> copy.patience = duration);
  }

  /**
   * How long the server keeps the snapshot of an idle transaction, and the objects of a program
   * that has stopped reporting; by default 60 seconds.
   */
  public Options withLease(Duration duration) {
    require(duration.toSeconds() >= 1, "the lease must be a second or more");
    return with(copy -> copy.lease = duration);
  }

  /** The name under which operators see this program, and the author in an embedded store. */
  public Options withName(String replicaName) {
    return with(copy -> copy.name = Objects.requireNonNull(replicaName));
  }

  public Options withConverter(Converter<?, ?> converter) {
    return with(copy -> copy.converters = plus(converters, List.of(converter)));
  }

  /** Lets stored type names instantiate these records, enums or classes from other modules. */
  public Options withTypes(Class<?>... more) {
    return with(copy -> copy.types = plus(types, List.of(more)));
  }

  /**
   * The version of the program's classes, by default 0. Raise it with each release that changes
   * them, so that a service can turn away the commits of older releases.
   */
  public Options withModelVersion(int version) {
    require(version >= 0, "the model version must be 0 or more");
    return with(copy -> copy.modelVersion = version);
  }

  /** Adds a migration, which runs after those that were added before it. */
  public Options withMigration(MigrationStep<?> migration) {
    require(
        migrations.stream().noneMatch(other -> other.name().equals(migration.name())),
        migration + " is given twice; each migration needs a name of its own");
    return with(copy -> copy.migrations = plus(migrations, List.of(migration)));
  }

  /**
   * Makes a write fill each object that it uses, as {@link Holdfast#fill} does. That is slower, but
   * reflection then sees all fields of those objects, and can set any of them to null.
   */
  public Options withExactReflection(boolean value) {
    return with(copy -> copy.exactReflection = value);
  }

  /**
   * Makes each commit run Bean Validation on its new and changed objects. A commit with violations
   * stores nothing, and throws {@code jakarta.validation.ConstraintViolationException}. The program
   * must bring a provider, such as Hibernate Validator.
   */
  public Options withValidation(boolean value) {
    return with(copy -> copy.validation = value);
  }

  /**
   * Makes an embedded store keep its past for so long, in whole seconds. The store remembers the
   * setting, so opening it without this option changes nothing. A shorter time drops the older
   * states for good, and zero drops all but the tagged ones. A server's service has its own
   * setting, which an admin makes, so {@link Holdfast#connect} and {@link Holdfast#replica} ignore
   * this one.
   */
  public Options withHistory(Duration keep) {
    require(
        !keep.isNegative() && keep.toNanosPart() == 0 && keep.compareTo(Limits.HISTORY_WINDOW) <= 0,
        "history is kept for 0 to " + Limits.HISTORY_WINDOW.toSeconds() + " whole seconds");
    return with(copy -> copy.history = keep);
  }

  /** The rules by which the store adapts to the network and to memory. */
  public Options withPolicy(Policy value) {
    return with(copy -> copy.policy = Objects.requireNonNull(value));
  }

  /** Where a policy swaps objects out to; by default the temporary directory. */
  public Options withSwapStore(SwapStore value) {
    return with(copy -> copy.swapStore = Objects.requireNonNull(value));
  }

  /** Decides a replica's conflicts. By default a conflicting commit is set aside. */
  public Options withResolver(Resolver value) {
    return with(copy -> copy.resolver = Objects.requireNonNull(value));
  }

  /** How much a replica keeps on disk before it drops unpinned objects; by default 1 GiB. */
  public Options withReplicaBytes(long value) {
    require(value >= 1 << 16, "replicaBytes must be 65536 or more");
    return with(copy -> copy.replicaBytes = value);
  }

  /** How long the server keeps the objects of a replica that stays away; by default 30 days. */
  public Options withOfflineLease(Duration value) {
    require(
        value.toSeconds() >= 1 && value.compareTo(Limits.REPLICA_LEASE) <= 0,
        "the offline lease must be from a second to 366 days");
    return with(copy -> copy.offlineLease = value);
  }

  /**
   * Lets a store from {@link Holdfast#connect} follow references into another service. That service
   * is recognized by its identity, whatever name or URL others have for it. If a relay leaves and
   * names this URL as its owner's, a store or replica of that relay moves there with this token.
   *
   * @param token a token for the peer; a reader's token is enough
   */
  public Options withPeer(URI peerService, String token) {
    Map<URI, String> more = new LinkedHashMap<>(peers);
    more.put(Objects.requireNonNull(peerService), Objects.requireNonNull(token));
    return with(copy -> copy.peers = Collections.unmodifiableMap(more));
  }

  public FetchPlan fetchPlan() {
    return fetchPlan;
  }

  public long memoryBytes() {
    return memoryBytes;
  }

  public int attempts() {
    return attempts;
  }

  public Duration patience() {
    return patience;
  }

  public Duration lease() {
    return lease;
  }

  public String name() {
    return name;
  }

  public List<Converter<?, ?>> converters() {
    return converters;
  }

  public List<Class<?>> types() {
    return types;
  }

  public int modelVersion() {
    return modelVersion;
  }

  public List<MigrationStep<?>> migrations() {
    return migrations;
  }

  public boolean exactReflection() {
    return exactReflection;
  }

  public boolean validation() {
    return validation;
  }

  /** Empty if the store keeps the setting that it has. */
  public Optional<Duration> history() {
    return Optional.ofNullable(history);
  }

  public Policy policy() {
    return policy;
  }

  public SwapStore swapStore() {
    return swapStore;
  }

  public Resolver resolver() {
    return resolver;
  }

  public long replicaBytes() {
    return replicaBytes;
  }

  public Duration offlineLease() {
    return offlineLease;
  }

  /** The token for each peer's URL. */
  public Map<URI, String> peers() {
    return peers;
  }

  private Options with(Consumer<Options> change) {
    Options copy = new Options();
    copy.fetchPlan = fetchPlan;
    copy.memoryBytes = memoryBytes;
    copy.attempts = attempts;
    copy.patience = patience;
    copy.lease = lease;
    copy.name = name;
    copy.converters = converters;
    copy.types = types;
    copy.policy = policy;
    copy.swapStore = swapStore;
    copy.resolver = resolver;
    copy.replicaBytes = replicaBytes;
    copy.offlineLease = offlineLease;
    copy.peers = peers;
    copy.exactReflection = exactReflection;
    copy.validation = validation;
    copy.history = history;
    copy.modelVersion = modelVersion;
    copy.migrations = migrations;
    change.accept(copy);
    return copy;
  }

  private static <T> List<T> plus(List<T> list, List<T> more) {
    return Stream.concat(list.stream(), more.stream()).toList();
  }

  private static void require(boolean condition, String message) {
    if (!condition) {
      throw new HoldfastException(message);
    }
  }
}
