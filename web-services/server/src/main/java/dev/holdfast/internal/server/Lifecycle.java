package dev.holdfast.internal.server;

import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.xodus.XodusRuntime;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.BeforeDestroyed;
import jakarta.enterprise.context.Initialized;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import jakarta.servlet.ServletContext;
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
    return server().services();
  }

  @Produces
  @Singleton
  AdminToken adminToken() {
    return server().adminToken();
  }

  /** Before any bean is destroyed, so that the clients who wait can still be answered. */
  synchronized void stopping(
      @Observes @BeforeDestroyed(ApplicationScoped.class) ServletContext deployment) {
    if (server != null) {
      server.services().close();
    }
  }

  @PreDestroy
  synchronized void stop() {
    if (server != null) {
      server.close();
      XodusRuntime.stopThreads();
    }
  }

  // Containers differ on whether they start the REST application before the event or after it.
  private synchronized Server server() {
    if (server == null) {
      server = Server.start(new Settings(System.getProperties(), System.getenv()));
    }
    return server;
  }
}
