package dev.holdfast.internal.server.access;

import dev.holdfast.internal.protocol.message.access.AuditEntry;
import dev.holdfast.internal.protocol.message.access.AuditPage;
import dev.holdfast.internal.protocol.message.access.Identity;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.keyvalue.JsonFolder;
import dev.holdfast.internal.server.keyvalue.KeyValueStore;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The latest administrative actions, which also go to the logger {@code dev.holdfast.audit}. An
 * action goes ahead even if its entry cannot be stored, since it may free the disk. Thread-safe.
 */
public final class AuditLog {
  static final int KEPT = 10_000;

  /** Anybody can cause refusals, so they have their own bound and push out no other entry. */
  static final int KEPT_REFUSALS = 1_000;

  static final int REFUSALS_PER_ROUND = 20;

  private static final String REFUSAL_MARK = "-r";
  private static final Caller ANONYMOUS =
      new Caller(new Identity("none", "no valid token", Role.READER, null, null));
  private static final int PAGE = 100;
  private static final System.Logger LOG = System.getLogger("dev.holdfast.audit");

  private final JsonFolder<AuditEntry> folder;
  private final InstantSource clock;
  private final AtomicLong refusals = new AtomicLong();
  private final AtomicLong lastMicros = new AtomicLong();

  public AuditLog(KeyValueStore keyValues, InstantSource clock) {
    this.folder = new JsonFolder<>(keyValues, "audit", MessageCodec.of(AuditEntry.class));
    this.clock = clock;
  }

  /** Logs an action that has finished. */
  public void note(Caller caller, String action, String service, String detail, int status) {
    end(entry(caller, action, service, ""), service, detail, status);
  }

  /**
   * Logs a request that lacked a token or a role, or only counts it if there are many.
   *
   * @param caller null if the caller is unknown
   */
  public void noteRefusal(
      @Nullable Caller caller, String method, String path, @Nullable String service, int status) {
    if (refusals.incrementAndGet() <= REFUSALS_PER_ROUND) {
      String known =
          service != null && ServiceName.isValid(service) ? Tokens.masked(service) : null;
      end(
          entry(
              Objects.requireNonNullElse(caller, ANONYMOUS),
              "refused request",
              known,
              REFUSAL_MARK),
          known,
          StoreException.quote(Tokens.masked(method + " " + path)),
          status);
    }
  }

  /** Logs the number of refusals that were only counted. To be called once a minute. */
  public void endRound() {
    long unlisted = refusals.getAndSet(0) - REFUSALS_PER_ROUND;
    if (unlisted > 0) {
      end(
          entry(ANONYMOUS, "refused requests", null, REFUSAL_MARK),
          null,
          unlisted + " more within a minute",
          403);
    }
  }

  /** Stores an action before it starts, so that a crash does not hide it. */
  AuditEntry begin(Caller caller, String action, @Nullable String service) {
    AuditEntry entry = entry(caller, action, service, "");
    store(entry);
    return entry;
  }

  void end(AuditEntry begun, @Nullable String service, @Nullable String detail, int status) {
    LOG.log(
        System.Logger.Level.INFO,
        () ->
            "token %s %s: %s%s%s: status %d"
                .formatted(
                    begun.tokenId(),
                    StoreException.quote(begun.tokenName()),
                    begun.action(),
                    service == null ? "" : " in " + StoreException.quote(service),
                    detail == null ? "" : ", " + detail,
                    status));
    store(
        new AuditEntry(
            begun.id(),
            begun.time(),
            begun.tokenId(),
            begun.tokenName(),
            begun.action(),
            service,
            detail,
            status));
  }

  /** Returns a page of entries, newest first, for the services that the reader is an admin of. */
  public AuditPage page(Caller reader, @Nullable String before) {
    NavigableSet<String> ids = new TreeSet<>(folder.names());
    List<AuditEntry> found =
        (before == null ? ids : ids.headSet(before, false))
            .descendingSet().stream()
                .flatMap(id -> folder.find(id).stream())
                .filter(entry -> reader.may(Role.ADMIN, entry.service()))
                .limit(PAGE + 1)
                .toList();
    return found.size() > PAGE
        ? new AuditPage(found.subList(0, PAGE), found.get(PAGE - 1).id())
        : new AuditPage(found, null);
  }

  /** Removes the oldest entries beyond {@link #KEPT} and {@link #KEPT_REFUSALS}. */
  public void prune() {
    folder.names().stream()
        .collect(Collectors.partitioningBy(id -> id.endsWith(REFUSAL_MARK)))
        .forEach(
            (areRefusals, ids) ->
                ids.subList(0, Math.max(ids.size() - (areRefusals ? KEPT_REFUSALS : KEPT), 0))
                    .forEach(folder::remove));
  }

  private AuditEntry entry(Caller caller, String action, @Nullable String service, String mark) {
    Instant now = clock.instant().truncatedTo(ChronoUnit.MILLIS);
    long micros = lastMicros.updateAndGet(last -> Math.max(last + 1, now.toEpochMilli() * 1_000));
    // The random part keeps the entries of two nodes apart.
    String id =
        HexFormat.of().toHexDigits(micros)
            + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextInt())
            + mark;
    return new AuditEntry(
        id, now, caller.id(), caller.identity().name(), action, service, null, null);
  }

  private void store(AuditEntry entry) {
    try {
      folder.put(entry.id(), entry);
    } catch (StoreException e) {
      LOG.log(
          System.Logger.Level.WARNING,
          "the audit log lacks \"" + entry.action() + "\": " + e.getMessage());
    }
  }
}
