package dev.holdfast.internal.cli.demo;

import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.protocol.message.collector.GcSettings;
import dev.holdfast.internal.store.commit.Provenance;
import java.time.Duration;

/** Loads the campus into the service {@code demo}. */
public final class Demo {
  public static final String SERVICE = "demo";
  private static final long SEED = 1;
  private static final Duration HISTORY = Duration.ofDays(7);

  private Demo() {}

  /** Does nothing if the service has had any commit, so a user's changes survive a restart. */
  public static void loadOnce(ServerApi server) {
    server.createIfMissing(SERVICE);
    if (server.find(SERVICE).orElseThrow().info().seq() == 0) {
      // The demo's garbage is there to be looked at, and then collected by hand.
      server.configureCollector(SERVICE, GcSettings.MANUAL);
      server.history(SERVICE).keep(HISTORY);
      server.commit(
          SERVICE,
          DemoCampus.generate(SEED).withProvenance(Provenance.NONE.withNote("Build the campus")));
    }
  }
}
