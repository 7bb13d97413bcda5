package dev.holdfast.internal.server;

import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.relational.connection.JdbcDrivers;
import dev.holdfast.internal.server.access.AuditLog;
import dev.holdfast.internal.server.access.Authenticator;
import dev.holdfast.internal.server.access.Tokens;
import dev.holdfast.internal.server.cluster.Cluster;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Origins;
import dev.holdfast.internal.server.http.ServerStopping;
import dev.holdfast.internal.server.monitor.Metrics;
import jakarta.annotation.PreDestroy;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import jakarta.servlet.ServletContext;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Ties the server to the deployment, and offers its parts for injection. Thread-safe. */
@ApplicationScoped
public class Lifecycle {
  private @Nullable Server server;

  /** A {@link StartException} from here fails the deployment. */
  void start(@Observes @Initialized(ApplicationScoped.class) ServletContext deployment) {
    server();
  }

  @Produces
  @Singleton
  Services services() {
    return server().services;
  }

  @Produces
  @Singleton
  DiskReserve reserve() {
    return server().reserve;
  }

  @Produces
  @Singleton
  Origins origins() {
    return server().origins;
  }

  @Produces
  @Singleton
  Tokens tokens() {
    return server().tokens;
  }

  @Produces
  @Singleton
  Authenticator authenticator() {
    return server().authenticator;
  }

  @Produces
  @Singleton
  AuditLog audit() {
    return server().audit;
  }

  @Produces
  @Singleton
  Metrics metrics() {
    return server().metrics;
  }

  @Produces
  @Singleton
  Optional<Cluster> cluster() {
    return server().cluster;
  }

  synchronized void stopping(@Observes @Priority(ServerStopping.END_WAITS) ServerStopping event) {
    if (server != null) {
      server.stopServing();
    }
  }

  @PreDestroy
  synchronized void stop() {
    if (server != null) {
      server.close();
    }
    JdbcDrivers.deregister();
  }

  // Containers differ on whether they start the REST application before the event or after it.
  private synchronized Server server() {
    if (server == null) {
      server = Server.start(new Settings(System.getProperties(), System.getenv()));
    }
    return server;
  }
}
