package dev.holdfast.internal.cli.serve;

import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.client.TargetServer;
import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Progress;
import dev.holdfast.internal.cli.console.Terminal;
import dev.holdfast.internal.cli.demo.Demo;
import dev.holdfast.internal.cli.glassfish.HealthGate;
import dev.holdfast.internal.cli.local.LocalServer;
import dev.holdfast.internal.cli.local.LocalServers;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Runs a server in this JVM until it is told to stop. Takes over the JVM's logging and signals. */
public final class Launcher {
  /**
   * The operator's choices.
   *
   * @param adminToken null if the server is to keep its token in a file
   * @param database a JDBC URL, or null for none
   */
  public record Options(
      Path data,
      String host,
      int port,
      boolean demo,
      @Nullable String adminToken,
      @Nullable String database,
      Transport transport,
      @Nullable String advertised) {
    /** Leaves out the secrets. */
    @Override
    public String toString() {
      return data + " on " + host + ":" + port;
    }
  }

  /** How the connections are protected. */
  public sealed interface Transport {
    /** Plain HTTP, on loopback only. */
    record Local() implements Transport {}

    /** Plain HTTP on any address. */
    record Plain() implements Transport {}

    /** HTTPS. */
    record Secure(Path keyStore, String password) implements Transport {
      @Override
      public String toString() {
        return keyStore.toString();
      }
    }
  }

  private final Options options;
  private final Terminal terminal;
  private final LocalServers servers;

  public Launcher(Options options, Terminal terminal, LocalServers servers) {
    this.options = options;
    this.terminal = terminal;
    this.servers = servers;
  }

  public void run() throws IOException, InterruptedException {
    Installation installation = Installation.find();
    ServerKey key =
        options.transport() instanceof Transport.Secure tls
            ? ServerKey.load(tls.keyStore(), tls.password())
            : null;
    if (options.transport() instanceof Transport.Local
        && !ReservedPort.resolve(options.host()).isLoopbackAddress()) {
      throw new CommandFailure(
          "on "
              + options.host()
              + " tokens and data would cross the network in the clear; pass --key-store for HTTPS, or --allow-plain-http behind a TLS proxy");
    }
    // The port comes first, since trying it leaves no trace.
    try (ReservedPort port = ReservedPort.reserve(options.host(), options.port());
        DataDirectory data = DataDirectory.claim(options.data())) {
      StopSignal stop = StopSignal.install();
      ServerLog log = new ServerLog(data.logs(), terminal);
      log.install();
      LocalServer self =
          new LocalServer(
              port.url(key == null ? "http" : "https"),
              data.path(),
              ProcessHandle.current().pid(),
              options.adminToken(),
              key == null ? null : key.certificate());
      System.setProperty("holdfast.data", data.path().toString());
      if (options.database() != null) {
        System.setProperty("holdfast.database", options.database());
        advertise(self, port);
      }
      System.setProperty(HealthGate.STARTING, "true");

      GlassFishHandle container = null;
      // The note is removed before the port is freed, so that no token goes to its next owner.
      try (LocalServers.Note note = announce(self)) {
        try (Progress ignored = Progress.start(terminal, () -> "Starting")) {
          container = GlassFishHandle.prepare(data.work(), installation.glassFish(), port, key);
          Path application = UnpackedWar.write(installation.war(), data.work());
          port.release();
          container.start(application);
        } catch (IllegalStateException e) {
          throw startFailure(e, log, data);
        }
        if (options.database() == null || awaitDatabase(self, note, stop)) {
          if (options.demo()) {
            loadDemo(self);
          }
          System.clearProperty(HealthGate.STARTING);
          if (note != null) {
            note.ready();
          }
          greet(self, data);
          stop.await();
        }
        terminal.note("Stopping");
      } finally {
        if (container != null) {
          container.stop();
        }
      }
    }
    terminal.note("Stopped");
  }

  private void advertise(LocalServer self, ReservedPort port) {
    String given = options.advertised();
    System.setProperty(
        "holdfast.advertise",
        given != null ? given : port.urlForOthers(self.url().getScheme()).toString());
    if (self.certificate() != null) {
      System.setProperty("holdfast.advertise.certificate", self.certificate().sha256());
    }
  }

  private LocalServers.@Nullable Note announce(LocalServer self) {
    try {
      return servers.announce(self);
    } catch (IOException | CommandFailure e) {
      terminal.note(
          "holdfast: warning: other commands will need --url and --token, since this server"
              + " cannot be noted in the state directory: "
              + CommandFailure.reason(e));
      return null;
    }
  }

  /** Returns false if the server is told to stop first. The server answers 503 meanwhile. */
  private boolean awaitDatabase(LocalServer self, LocalServers.@Nullable Note note, StopSignal stop)
      throws IOException, InterruptedException {
    ServerApi server = new ServerApi(TargetServer.of(self));
    if (!server.isUnavailable()) {
      return true;
    }
    if (note != null) {
      // Other commands should hear what is wrong, rather than wait with the server.
      note.ready();
    }
    terminal.note("Listening at " + self.url() + ", and waiting for the database");
    while (!stop.await(Duration.ofMillis(500))) {
      if (!server.isUnavailable()) {
        return true;
      }
    }
    return false;
  }

  private void loadDemo(LocalServer self) {
    try {
      Demo.loadOnce(new ServerApi(TargetServer.of(self)));
    } catch (StoreException e) {
      // A failure of the demo must not hold up the other services.
      terminal.note("holdfast: warning: cannot load the demo: " + e.getMessage());
    }
  }

  private static CommandFailure startFailure(
      RuntimeException cause, ServerLog log, DataDirectory data) {
    Logger.getLogger("launcher").log(Level.SEVERE, "the start failed", cause);
    return new CommandFailure(
        log.startFailure()
            .orElse("the server did not start; the cause is in " + ServerLog.current(data.logs())));
  }

  private static String consoleLink(LocalServer self) {
    // Whoever can read a log must not be able to sign in.
    if (!Boolean.getBoolean("dev.holdfast.launcher.output.terminal")) {
      return self.url() + "/ (\"holdfast sign-in --url " + self.url() + "\" gives a link)";
    }
    try {
      ServerApi server = new ServerApi(TargetServer.of(self));
      return server.linkOf(server.signInCode().message()) + " (signs in once, within an hour)";
    } catch (StoreException e) {
      return self.url() + "/ (sign in with the token)";
    }
  }

  private void greet(LocalServer self, DataDirectory data) {
    terminal.result("Holdfast is ready at " + self.url());
    terminal.result("  Console  " + consoleLink(self));
    terminal.result(
        "  Token    "
            + (options.adminToken() == null ? self.tokenFile() : "as set in HOLDFAST_ADMIN_TOKEN"));
    terminal.result("  Data     " + data.path());
    terminal.result("  Log      " + ServerLog.current(data.logs()));
    if (options.demo()) {
      terminal.result(
          "  Demo     " + self.url() + "/api/v1/services/" + Demo.SERVICE + "/roots/campus");
    }
    terminal.result("Press Ctrl-C to stop.");
  }
}
