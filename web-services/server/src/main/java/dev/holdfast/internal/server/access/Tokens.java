package dev.holdfast.internal.server.access;

import dev.holdfast.internal.protocol.message.access.Identity;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.access.TokenDescription;
import dev.holdfast.internal.protocol.message.access.TokenRequest;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.server.keyvalue.JsonFolder;
import dev.holdfast.internal.server.keyvalue.KeyValueStore;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Issues, checks and revokes tokens. Thread-safe. */
public final class Tokens {
  private static final String PREFIX = "hf_";
  private static final String OF_ADMIN = "admin-";
  private static final int MOST = 10_000;

  /** A token as it is stored. */
  public record Stored(TokenDescription description, String sha256) {}

  private final Secret admin;
  private final InstantSource clock;
  private final JsonFolder<Stored> folder;
  private final RecentRecords<Stored> recent;
  private final Set<Wait> waits = ConcurrentHashMap.newKeySet();

  private record Wait(CompletableFuture<?> outcome, Caller caller) {}

  public Tokens(Secret admin, KeyValueStore keyValues, InstantSource clock) {
    this.admin = admin;
    this.clock = clock;
    this.folder = new JsonFolder<>(keyValues, "tokens", MessageCodec.of(Stored.class));
    this.recent = new RecentRecords<>(folder, clock);
  }

  /** Issues a token, which expires no later than the issuer's own token. */
  public TokenDescription issue(Caller issuer, TokenRequest request) {
    issuer.require(Role.ADMIN, request.service());
    if (folder.names().size() >= MOST) {
      throw StoreException.tooMany("the limit of " + MOST + " tokens is reached; revoke some");
    }
    Instant now = clock.instant().truncatedTo(ChronoUnit.MILLIS);
    Long life = request.expiresInSeconds();
    Instant expires =
        Stream.of(life == null ? null : now.plusSeconds(life), issuer.identity().expires())
            .filter(Objects::nonNull)
            .min(Comparator.naturalOrder())
            .orElse(null);
    String text = PREFIX + Secret.generate();
    Secret secret = Secret.of(text);
    TokenDescription token =
        new TokenDescription(
            secret.id(),
            Objects.requireNonNullElse(request.name(), "unnamed"),
            request.service(),
            request.role(),
            now,
            expires,
            null);
    folder.put(token.id(), new Stored(token, secret.digest()));
    return token.withSecret(text);
  }

  /**
   * Makes a node's admin token, if one is given, work on all nodes. Withdraws any other admin token
   * that the node has shared before.
   */
  public void share(String node, @Nullable Secret adminToken) {
    String name = "admin token of node " + node;
    folder
        .all()
        .forEach(
            (id, stored) -> {
              if (stored.description().name().equals(name)
                  && (adminToken == null || !id.equals(adminToken.id()))) {
                recent.remove(id);
              }
            });
    if (adminToken != null && folder.find(adminToken.id()).isEmpty()) {
      folder.put(
          adminToken.id(),
          new Stored(
              new TokenDescription(
                  adminToken.id(), name, null, Role.ADMIN, clock.instant(), null, null),
              adminToken.digest()));
    }
  }

  /** Returns the tokens that an admin may manage, oldest first. */
  public List<TokenDescription> list(Caller manager) {
    return folder.all().values().stream()
        .map(Stored::description)
        .filter(token -> manager.may(Role.ADMIN, token.service()))
        .sorted(Comparator.comparing(TokenDescription::created))
        .toList();
  }

  public TokenDescription revoke(Caller manager, String id) {
    TokenDescription token =
        folder
            .find(id)
            .map(Stored::description)
            .filter(found -> manager.may(Role.ADMIN, found.service()))
            .orElseThrow(
                () ->
                    StoreException.notFound(
                        "there is no token with the id "
                            + StoreException.quote(id.startsWith(PREFIX) ? PREFIX + "..." : id)
                            + "; GET /tokens lists the ids"));
    recent.remove(id);
    endWaitsOfFormerCallers();
    return token;
  }

  /** Revokes all tokens for a service, and returns their number. */
  public int revokeAll(String service) {
    List<TokenDescription> revoked =
        list(Caller.ADMIN).stream().filter(token -> service.equals(token.service())).toList();
    revoked.forEach(token -> recent.remove(token.id()));
    endWaitsOfFormerCallers();
    return revoked.size();
  }

  /** Hides the tokens in a text that a client has sent. */
  static String masked(String text) {
    return text.replaceAll(PREFIX + "\\w+", PREFIX + "...");
  }

  /** Returns the name of a token, or null if the token has been revoked. */
  public @Nullable String nameOf(String id) {
    return id.equals(Caller.ADMIN.id())
        ? Caller.ADMIN.identity().name()
        : recent.find(id).map(it -> it.description().name()).orElse(null);
  }

  /** Returns the holder of a token, unless the token is revoked or has expired. */
  public Optional<Caller> byId(String id) {
    return id.equals(Caller.ADMIN.id())
        ? Optional.of(Caller.ADMIN)
        : recent.find(id).flatMap(this::holder);
  }

  /** Makes a wait fail as soon as its caller's token is revoked or expires. */
  @SuppressWarnings("FutureReturnValueIgnored") // only tidies up
  public <T> CompletableFuture<T> whileValid(Caller caller, CompletableFuture<T> wait) {
    if (byId(caller.id()).isEmpty()) {
      wait.cancel(false);
      throw ended();
    }
    Wait known = new Wait(wait, caller);
    waits.add(known);
    wait.whenComplete((answer, failure) -> waits.remove(known));
    return wait;
  }

  /** To be called about once a second, for tokens that expire or that another node revokes. */
  public void endWaitsOfFormerCallers() {
    for (Wait wait : waits) {
      if (byId(wait.caller().id()).isEmpty()) {
        wait.outcome().completeExceptionally(ended());
      }
    }
  }

  void checkValid(Caller caller) {
    if (byId(caller.id()).isEmpty()) {
      throw ended();
    }
  }

  Optional<Caller> byToken(String token) {
    Secret secret = Secret.of(token);
    return secret.matches(admin.digest())
        ? Optional.of(Caller.ADMIN)
        : recent.find(secret.id()).filter(it -> secret.matches(it.sha256())).flatMap(this::holder);
  }

  /** Names a caller's token for a session. The name ends when the admin token is replaced. */
  String referenceTo(Caller caller) {
    return caller.equals(Caller.ADMIN) ? OF_ADMIN + admin.id() : caller.id();
  }

  Optional<Caller> byReference(String reference) {
    return reference.equals(referenceTo(Caller.ADMIN))
        ? Optional.of(Caller.ADMIN)
        : recent.find(reference.replace(OF_ADMIN, "")).flatMap(this::holder);
  }

  private Optional<Caller> holder(Stored stored) {
    TokenDescription token = stored.description();
    Instant expires = token.expires();
    return expires != null && !clock.instant().isBefore(expires)
        ? Optional.empty()
        : Optional.of(
            new Caller(
                new Identity(token.id(), token.name(), token.role(), token.service(), expires)));
  }

  private static StoreException ended() {
    return StoreException.unauthorized("the token was revoked, or has expired");
  }
}
