package dev.holdfast.internal.cli.client;

import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Progress;
import dev.holdfast.internal.cli.console.Terminal;
import dev.holdfast.internal.cli.local.LocalServer;
import dev.holdfast.internal.cli.local.LocalServers;
import dev.holdfast.internal.protocol.http.PinnedCertificate;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The server that a command talks to.
 *
 * @param url without the API's path
 */
public record TargetServer(
    URI url, @Nullable String token, @Nullable PinnedCertificate certificate) {
  public static TargetServer of(LocalServer server) {
    return new TargetServer(server.url(), server.token(), server.certificate());
  }

  /**
   * Completes the user's options from the servers on this machine. A token that is found here is
   * only ever paired with the URL from the same note.
   */
  public static TargetServer find(
      @Nullable String url, @Nullable String token, LocalServers servers, Terminal terminal)
      throws InterruptedException {
    URI given = url == null ? null : parse(url);
    if (given != null && token != null) {
      Optional<LocalServer> own =
          "https".equalsIgnoreCase(given.getScheme())
              ? servers.running().stream().filter(server -> server.isAt(given)).findAny()
              : Optional.empty();
      return new TargetServer(given, token, own.map(LocalServer::certificate).orElse(null));
    }
    List<LocalServer> candidates =
        servers.running().stream().filter(server -> given == null || server.isAt(given)).toList();
    if (given != null && candidates.isEmpty()) {
      return new TargetServer(given, null, null);
    }
    LocalServer server = only(candidates);
    try (Progress ignored =
        Progress.start(terminal, () -> "Waiting for " + server.url() + " to start")) {
      if (!servers.awaitStart(server)) {
        throw new CommandFailure("the server at " + server.url() + " has stopped");
      }
    }
    return new TargetServer(
        server.url(), token == null ? server.token() : token, server.certificate());
  }

  private static LocalServer only(List<LocalServer> candidates) {
    if (candidates.isEmpty()) {
      throw new CommandFailure(
          "you have no server running on this machine; start one with \"holdfast serve\","
              + " or pass --url and --token");
    }
    if (candidates.size() > 1) {
      throw new CommandFailure(
          "you have several servers running; choose one with --url or HOLDFAST_URL: "
              + candidates.stream().map(LocalServer::toString).collect(Collectors.joining(", ")));
    }
    return candidates.get(0);
  }

  private static URI parse(String url) {
    try {
      return new URI(url.strip().replaceFirst("(/api/v1)?/*$", ""));
    } catch (URISyntaxException e) {
      // The URL is not quoted, since it may hold a password.
      throw new CommandFailure(
          "the URL is not valid ("
              + e.getReason()
              + "); it should look like http://127.0.0.1:8080");
    }
  }

  @Override
  public String toString() {
    return url.toString();
  }
}
