package dev.holdfast.internal.server.access;

import dev.holdfast.internal.protocol.message.access.SignInCode;
import dev.holdfast.internal.server.keyvalue.KeyValueStore;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Identifies the sender of a request, and keeps the console's sessions. Thread-safe. */
public final class Authenticator {
  /** Pages of other origins cannot send this header: forms have none, and CORS forbids it. */
  static final String CONSOLE_HEADER = "X-Holdfast-Console";

  private static final String SCHEME = "Bearer ";
  private static final Duration SESSION_LIFE = Duration.ofHours(12);
  private static final Duration CODE_LIFE = Duration.ofHours(1);

  /** A request's method, and its headers by name. */
  public record Head(String method, Function<String, @Nullable String> headers, boolean secure) {
    public static Head of(HttpServletRequest request) {
      return new Head(request.getMethod(), request::getHeader, request.isSecure());
    }

    String header(String name) {
      return Objects.requireNonNullElse(headers.apply(name), "");
    }
  }

  private final Tokens tokens;
  private final ShortLivedSecrets sessions;
  private final ShortLivedSecrets codes;
  private final AtomicReference<String> lastLogged = new AtomicReference<>("");

  public Authenticator(Tokens tokens, KeyValueStore keyValues, InstantSource clock) {
    this.tokens = tokens;
    this.sessions = new ShortLivedSecrets(tokens, keyValues, "sessions", SESSION_LIFE, clock);
    this.codes = new ShortLivedSecrets(tokens, keyValues, "sign-in-codes", CODE_LIFE, clock);
  }

  /** Identifies the caller by the request's token or, if it has none, by its session. */
  public AdmittedRequest identify(Head request) {
    return hidingErrors(() -> byTokenOrSession(request));
  }

  private AdmittedRequest byTokenOrSession(Head request) {
    String session = sessionIn(request);
    if (session == null || !request.header("Authorization").isEmpty()) {
      Caller caller =
          tokens
              .byToken(bearer(request))
              .orElseThrow(
                  () -> unauthorized("this server does not know that token, or it has expired"));
      return new AdmittedRequest(tokens, caller, AdmittedRequest.Proof.TOKEN, request.secure(), 0);
    }
    checkSameOrigin(request);
    Caller caller =
        sessions
            .holder(session)
            .orElseThrow(() -> StoreException.unauthorized("the session is over; sign in again"));
    return new AdmittedRequest(tokens, caller, AdmittedRequest.Proof.SESSION, request.secure(), 0);
  }

  /** Identifies a caller who signs in, by a token or by a sign-in code, which is then used up. */
  AdmittedRequest identifyNewcomer(Head request) {
    String secret = bearer(request);
    Caller caller =
        hidingErrors(() -> tokens.byToken(secret).or(() -> codes.end(secret)))
            .orElseThrow(
                () -> unauthorized("this token or sign-in link is unknown, used up or expired"));
    return new AdmittedRequest(tokens, caller, AdmittedRequest.Proof.TOKEN, request.secure(), 0);
  }

  /** Admits a request on the word of another node, which has checked the token or the session. */
  public AdmittedRequest vouchedFor(String callerId, AdmittedRequest.Proof proof, int hops) {
    return new AdmittedRequest(
        tokens,
        tokens
            .byId(callerId)
            .orElseThrow(() -> unauthorized("the token was revoked, or has expired")),
        proof,
        false,
        hops);
  }

  public SignInCode issueCode(Caller caller) {
    return codes.issue(caller);
  }

  /** Returns the value for {@code Set-Cookie}. */
  public String openSession(Caller caller, Head request) {
    return cookie(request, sessions.issue(caller).code(), SESSION_LIFE);
  }

  /** Returns the value for {@code Set-Cookie}. */
  public String endSession(Head request) {
    Optional.ofNullable(sessionIn(request)).ifPresent(sessions::end);
    return cookie(request, "", Duration.ZERO);
  }

  /** The cookie has no path, so the browser uses the API's path as it sees it, even via a proxy. */
  private static String cookie(Head request, String value, Duration life) {
    boolean secure =
        request.secure() || request.header("X-Forwarded-Proto").equalsIgnoreCase("https");
    return cookieName(request)
        + "="
        + value
        + "; Max-Age="
        + life.toSeconds()
        + "; HttpOnly; SameSite=Strict"
        + (secure ? "; Secure" : "");
  }

  /** The name includes the port, or two servers on one host would sign each other's users out. */
  private static String cookieName(Head request) {
    String host = request.header("Host");
    return "holdfast-session"
        + (host.matches(".*:[0-9]{1,5}") ? "-" + host.substring(host.lastIndexOf(':') + 1) : "");
  }

  private static @Nullable String sessionIn(Head request) {
    String cookies = request.header("Cookie");
    if (cookies.isEmpty()) {
      return null;
    }
    String start = cookieName(request) + "=";
    return Stream.of(cookies.split("[;,]"))
        .map(String::strip)
        .filter(cookie -> cookie.startsWith(start))
        .map(cookie -> cookie.substring(start.length()))
        .findFirst()
        .orElse(null);
  }

  /** SameSite alone would let in other ports and subdomains of the same site. */
  private static void checkSameOrigin(Head request) {
    boolean reads = request.method().equals("GET") || request.method().equals("HEAD");
    if (!Set.of("", "none", "same-origin").contains(request.header("Sec-Fetch-Site"))
        || (!reads && request.header(CONSOLE_HEADER).isEmpty())) {
      throw StoreException.forbidden(
          "a session works only from the console's own pages; other programs send a token");
    }
  }

  private static String bearer(Head request) {
    String header = request.header("Authorization");
    if (!header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      throw unauthorized("this route needs the header \"Authorization: Bearer TOKEN\"");
    }
    return header.substring(SCHEME.length()).strip();
  }

  /** Runs a check, and hides storage errors: a stranger must not learn where the data is kept. */
  private <T> T hidingErrors(Supplier<T> check) {
    try {
      return check.get();
    } catch (StoreException e) {
      if (e.code() == ErrorCode.UNAUTHORIZED || e.code() == ErrorCode.FORBIDDEN) {
        throw e;
      }
      if (!e.getMessage().equals(lastLogged.getAndSet(e.getMessage()))) {
        System.getLogger(Authenticator.class.getName())
            .log(System.Logger.Level.WARNING, "cannot check tokens: " + e.getMessage());
      }
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          "the server cannot check tokens for now; its log has the cause",
          e);
    }
  }

  private static StoreException unauthorized(String cause) {
    return StoreException.unauthorized(
        cause
            + "; the admin token is in the file admin-token in the server's data directory, unless HOLDFAST_ADMIN_TOKEN is set");
  }
}
