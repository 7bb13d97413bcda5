package dev.holdfast.internal.cli.local;

import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.protocol.file.TextFiles;
import dev.holdfast.internal.protocol.http.PinnedCertificate;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The facts that a running server publishes in its note; see {@link LocalServers}.
 *
 * @param configuredToken the admin token if the operator set it, in which case there is no token
 *     file
 * @param certificate the server's certificate, if it speaks HTTPS
 */
public record LocalServer(
    URI url,
    Path data,
    long pid,
    @Nullable String configuredToken,
    @Nullable PinnedCertificate certificate) {
  public Path tokenFile() {
    return data.resolve("admin-token");
  }

  public String token() {
    if (configuredToken != null) {
      return configuredToken;
    }
    try {
      return TextFiles.readStripped(tokenFile());
    } catch (IOException e) {
      throw new CommandFailure("cannot read the token in " + tokenFile() + " (pass --token)", e);
    }
  }

  /** Whether a URL that a user gave means this server. */
  public boolean isAt(URI other) {
    String host = other.getHost();
    boolean sameHost =
        url.getHost().equals(host)
            || ("localhost".equalsIgnoreCase(host) && url.getHost().equals("127.0.0.1"))
            || ("[::1]".equals(host) && url.getHost().equals("[0:0:0:0:0:0:0:1]"));
    return sameHost
        && url.getScheme().equalsIgnoreCase(other.getScheme())
        && url.getPort()
            == (other.getPort() < 0 ? (certificate == null ? 80 : 443) : other.getPort())
        && "".equals(other.getRawPath());
  }

  @Override
  public String toString() {
    return url + " (data in " + data + ")";
  }
}
