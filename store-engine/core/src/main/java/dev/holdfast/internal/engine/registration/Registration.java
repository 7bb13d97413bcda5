package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.RequestChecks;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.OptionalInt;

/** One registered client, as the service knows it. Guarded by the store's lock. */
final class Registration {
  static final String PREFIX = "replica/";
  static final String HELD_PREFIX = "held/";

  /** Stands for a count that the client never told, where more follows it in the entry. */
  private static final long UNTOLD = 1L << 32;

  private static final long SEEN_STORED_EVERY_MILLIS = 60_000;

  private final String id;
  private final String owner;
  private final RegistrationSettings settings;
  private long leaseFromMillis;
  private long lastSeenMillis;
  private long storedSeenMillis;
  private boolean unseen;
  private long lastStamp;
  private long reportedStamp;

  /** The client's name for its latest opening, or empty if it has told none. */
  private String opening = "";

  /** The commits that the client last said it has set aside. */
  private OptionalInt setAside = OptionalInt.empty();

  Registration(
      String id, RegistrationSettings settings, String owner, long nowMillis, long lastStamp) {
    this.id = id;
    this.owner = owner;
    this.settings = settings;
    this.leaseFromMillis = nowMillis;
    this.lastSeenMillis = nowMillis;
    this.lastStamp = lastStamp;
  }

  /** Loads a registration with a fresh lease, since a restart renews every lease. */
  static Registration load(String key, ByteSource in, long nowMillis, long lastStamp) {
    RegistrationSettings settings =
        new RegistrationSettings(
            in.nextText(), in.nextFlag(), Duration.ofMillis(in.nextUnsigned()));
    Registration loaded =
        new Registration(
            key.substring(PREFIX.length()), settings, in.nextText(), nowMillis, lastStamp);
    loaded.reportedStamp = in.nextUnsigned();
    loaded.opening = in.atEnd() ? "" : in.nextText();
    long aside = in.atEnd() ? UNTOLD : in.nextUnsigned();
    loaded.setAside = aside == UNTOLD ? OptionalInt.empty() : OptionalInt.of((int) aside);
    loaded.seenBefore(in.atEnd() ? 0 : in.nextSigned());
    loaded.storedSeenMillis = loaded.lastSeenMillis;
    return loaded;
  }

  /** Returns the id of the client that a key from {@link #heldKey} belongs to. */
  static String ownerOf(String heldKey) {
    return heldKey.substring(HELD_PREFIX.length(), heldKey.lastIndexOf('/'));
  }

  /** Stores the last report's stamp too, so that older reports stay ignored after a restart. */
  void save(Batch batch, long reported) {
    save(batch, reported, opening, setAside);
  }

  /**
   * Takes the openings of a report and its count of commits that are set aside. Call it after the
   * report's other saves. Two copies of a replica must not share holdings, since each would release
   * objects that the other needs.
   */
  void takeDetails(HoldingsReport report, long reported, Batch batch) {
    List<String> openings = report.openings();
    String latest = openings.isEmpty() ? opening : openings.get(openings.size() - 1);
    OptionalInt aside = report.setAside().isPresent() ? report.setAside() : setAside;
    boolean isDue = lastSeenMillis - storedSeenMillis >= SEEN_STORED_EVERY_MILLIS;
    if (!latest.equals(opening) || (isDurable() && (isDue || !aside.equals(setAside)))) {
      save(batch, reported, latest, aside);
    }
    batch.onPublish(
        () -> {
          opening = latest;
          setAside = aside;
        });
  }

  /** Takes what a leaving relay knows of a client that is new here. Call it before saving. */
  void inherit(long seenMillis, String opened) {
    seenBefore(seenMillis);
    opening = opened;
  }

  /**
   * Takes what a leaving relay knows of a client that is registered here already, and starts its
   * lease anew. If the openings differ, either may be the later one, so any will do.
   */
  void inheritAgain(long seenMillis, String opened, long nowMillis, Batch batch) {
    String kept = opened.equals(opening) ? opening : "";
    lastSeenMillis = Math.max(lastSeenMillis, seenMillis);
    leaseFromMillis = nowMillis;
    save(batch, reportedStamp, kept, setAside);
    batch.onPublish(() -> opening = kept);
  }

  private void seenBefore(long millis) {
    lastSeenMillis = millis;
    unseen = true;
  }

  String opening() {
    return opening;
  }

  void checkOpenings(List<String> openings) {
    openings.forEach(name -> RequestChecks.name("name of an opening", name));
    if (!opening.isEmpty() && !openings.isEmpty() && !openings.contains(opening)) {
      throw StoreException.expired(
          "another copy of replica " + id + " has taken its place; register again");
    }
  }

  private void save(Batch batch, long reported, String opened, OptionalInt aside) {
    ByteSink out = new ByteSink().putText(settings.name()).putFlag(settings.durable());
    out.putUnsigned(settings.lease().toMillis())
        .putText(owner)
        .putUnsigned(reported)
        .putText(opened);
    long seen = lastSeenMillis;
    out.putUnsigned(aside.isPresent() ? aside.getAsInt() : UNTOLD).putSigned(seen);
    batch.putEntry(PREFIX + id, out);
    batch.onPublish(() -> storedSeenMillis = seen);
  }

  /** The key of the entry that stores one of the client's sets in {@code Holdings}. */
  String heldKey(long stamp) {
    return Entries.key(HELD_PREFIX + id + "/", stamp);
  }

  String id() {
    return id;
  }

  RegistrationSettings settings() {
    return settings;
  }

  String owner() {
    return owner;
  }

  OptionalInt setAside() {
    return setAside;
  }

  boolean isDurable() {
    return settings.durable();
  }

  Instant lastSeen() {
    return Instant.ofEpochMilli(lastSeenMillis);
  }

  boolean isOverdue(long nowMillis) {
    return isSilentFor(settings.lease(), nowMillis);
  }

  boolean isSilentFor(Duration time, long nowMillis) {
    return nowMillis - leaseFromMillis >= time.toMillis();
  }

  boolean isUnseen() {
    return unseen;
  }

  void renew(long nowMillis) {
    unseen = false;
    leaseFromMillis = nowMillis;
    lastSeenMillis = nowMillis;
  }

  /** An upper bound of the stamps that the client was given. */
  long lastStamp() {
    return lastStamp;
  }

  void noteStamp(long stamp) {
    lastStamp = Math.max(lastStamp, stamp);
  }

  long reportedStamp() {
    return reportedStamp;
  }

  void noteReport(long stamp) {
    reportedStamp = stamp;
  }
}
