package dev.holdfast.internal.server.hosting;

import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.RelayLeftException;
import java.util.ArrayList;
import java.util.List;

/** Deletes the relays that have left, once their upstreams hold nothing for them. Thread-safe. */
public record DepartedRelays(Services services) {
  /** To be called about once a second, for the relays whose upstream answered late. */
  public void deleteAll() {
    List<CatalogEntry> done = new ArrayList<>();
    services.forEachOpen(
        use -> {
          if (use.member().relay().filter(Relay::isDone).isPresent()) {
            done.add(use.entry());
          }
        });
    done.forEach(this::delete);
  }

  /** Deletes a relay that is done, unless another thread was first. */
  public void delete(CatalogEntry relay) {
    try {
      services.delete(
          relay.name(),
          () -> {
            if (!services.entry(relay.name()).location().equals(relay.location())) {
              throw new CommitConflictException(
                  relay.name() + " has changed meanwhile; look at it again", List.of());
            }
          });
    } catch (RelayLeftException e) {
      System.getLogger(DepartedRelays.class.getName())
          .log(System.Logger.Level.DEBUG, "it is deleted already", e);
    }
  }
}
