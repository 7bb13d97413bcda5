package dev.holdfast.internal.server.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Leases on a real PostgreSQL. Nothing beats by itself here, and the test moves both clocks. */
class NodeLeaseKeeperTest {
  private static final Duration LEASE = Duration.ofMinutes(10);

  private final TestPostgres postgres = TestPostgres.shared();
  private final String schema = postgres.newSchema();
  private final RelationalDatabase database = RelationalDatabase.open(postgres.url(schema));
  private Lease.Moment now = new Lease.Moment(0, 0);

  @AfterEach
  void close() {
    database.close();
  }

  @Test
  void aNodeThatWasPausedPastItsLeaseCanNeitherWriteReadNorTakeAStore() {
    NodeLeaseKeeper paused = join("a");
    PersistenceManager bare = database.createStore("campus");
    PersistenceManager store = new LeasedStorage(bare, paused.lease());
    store.write(entry(1));

    pass(LEASE);
    NodeLeaseKeeper heir = join("b");
    heir.beat();
    PersistenceManager taken = database.openStore("campus", heir.lease().run());
    taken.write(entry(2));

    assertThatThrownBy(() -> store.readEntry("n")).hasMessageContaining("lease");
    assertThatThrownBy(() -> bare.write(entry(3)))
        .as("one that had passed its own check")
        .hasMessageContaining("another server");
    assertThatThrownBy(() -> database.openStore("campus", paused.lease().run()))
        .hasMessageContaining("lost its lease");
    paused.beat();
    assertThat(paused.lease().isOver()).isTrue();
    taken.write(entry(4));
    assertThat(taken.readEntry("n")).containsExactly(4);
  }

  @Test
  void aReadDuringWhichTheLeaseRunsOutDoesNotCount() {
    PersistenceManager store = new LeasedStorage(database.createStore("campus"), join("a").lease());
    store.write(entry(1));

    assertThatThrownBy(
            () ->
                store.scanEntries(
                    "",
                    "z",
                    (key, value) -> {
                      // As in a suspended machine, whose steady clock stands still.
                      now = new Lease.Moment(now.nanos(), now.millis() + LEASE.toMillis());
                      return true;
                    }))
        .hasMessageContaining("lease");
  }

  @Test
  void afterAnOutageTheOthersGetTimeToRenew() {
    NodeLeaseKeeper first = join("a");
    NodeLeaseKeeper second = join("b");
    NodeLeaseKeeper dead = join("c");
    pass(LEASE);

    first.beat();
    second.beat();
    first.lease().check();
    second.lease().check();
    assertThat(first.nodes()).hasSize(3);

    now = new Lease.Moment(now.nanos() + LEASE.toNanos() / 2, now.millis());
    first.beat();
    assertThat(first.nodes())
        .extracting(ClusterNode::run)
        .hasSize(2)
        .doesNotContain(dead.lease().run());
  }

  @Test
  void aRestartEndsItsPredecessorAtOnceButACopyOnAnotherHostDoesNot() {
    NodeLeaseKeeper original = join("a");
    join("a", "http://elsewhere:1");
    assertThat(original.nodes()).hasSize(2);

    join("a", "http://here:2");
    assertThat(original.nodes())
        .extracting(ClusterNode::run)
        .hasSize(2)
        .doesNotContain(original.lease().run());
  }

  @Test
  void aCloneOfAMachineDoesNotEndItsOriginal() {
    NodeLeaseKeeper original = join("a");
    NodeDetails clone =
        new NodeDetails("a", "other machine:/data", "http://here:1", null, "key", Instant.EPOCH);

    new NodeLeaseKeeper(() -> database, clone, LEASE, () -> now).join();

    assertThat(original.nodes()).hasSize(2);
  }

  private NodeLeaseKeeper join(String id) {
    return join(id, "http://here:1");
  }

  private NodeLeaseKeeper join(String id, String url) {
    NodeLeaseKeeper leaseKeeper =
        new NodeLeaseKeeper(
            () -> database,
            new NodeDetails(id, "/data", url, null, "key", Instant.EPOCH),
            LEASE,
            () -> now);
    leaseKeeper.join();
    return leaseKeeper;
  }

  private void pass(Duration time) {
    now = new Lease.Moment(now.nanos() + time.toNanos(), now.millis());
    postgres.administer(
        "update %s.holdfast_node set expires = expires - interval '%d seconds'"
            .formatted(schema, time.toSeconds()));
  }

  private static WriteBatch entry(int value) {
    return new WriteBatch().putEntry("n", new byte[] {(byte) value});
  }
}
