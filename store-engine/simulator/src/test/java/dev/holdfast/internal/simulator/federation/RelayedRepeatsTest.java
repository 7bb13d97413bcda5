package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.history.AsOf;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What a transaction at a relay is told once its path to the owner has changed. */
class RelayedRepeatsTest extends RelayFixture {
  private static final ChangeSet CHANGES =
      ChangeSet.builder().create("it", "Node", Map.of()).build();

  private final ObjectService client = network.client(site);
  private final String transaction = client.begin(Duration.ofMinutes(10)).id();

  @Test
  void aRepeatAtTheOwnerGetsTheFirstAnswer() {
    ChangeSet changes = CHANGES.forwardedAs(laptopAt(site));
    CommitResult first = client.commit(transaction, changes, "k");
    site.leave();

    CommitResult repeat = network.client(owner).commit(transaction, changes, "k");

    assertThat(repeat.seq()).isEqualTo(first.seq()).isEqualTo(owner.engine().info().seq());
    assertThat(repeat.ids()).isEqualTo(first.ids());
    assertThatThrownBy(() -> network.client(owner).commit(transaction, ChangeSet.EMPTY, "k"))
        .hasMessageContaining("other changes");
  }

  @Test
  void theEndOfATransactionDoesNotDenyACommitThatIsUnderWay() {
    disturbRelay(LossyLink.Fate.LATE);
    assertUnknown(() -> client.commit(transaction, CHANGES, "k"));
    heal();
    site.run(member -> site.engine().rollback(transaction));

    assertUnknown(() -> client.commit(transaction, CHANGES, "k"));

    long before = owner.engine().info().seq();
    network.underWay().forEach(Runnable::run);
    assertThat(client.commit(transaction, CHANGES, "k").seq()).isEqualTo(before + 1);
  }

  @Test
  void aStagedTransactionExpiresWithTheToken() {
    client.stage(transaction, CHANGES);
    relay(site).reconnect("A", "second");

    assertExpired(
        () -> client.stage(transaction, ChangeSet.builder().create("b", "Node", Map.of()).build()));
    assertExpired(() -> client.commit(transaction, ChangeSet.EMPTY, "k"));
    assertExpired(() -> client.rollback(transaction));
    assertThat(relay(site).problem()).isNull();
  }

  @Test
  void aStagedCommitThatWasSentUnderTheOldTokenStaysInDoubt() {
    client.stage(transaction, CHANGES);
    disturbRelay(LossyLink.Fate.LATE);
    assertUnknown(() -> client.commit(transaction, ChangeSet.EMPTY, "k"));
    heal();
    relay(site).reconnect("A", "second");

    assertUnknown(() -> client.commit(transaction, ChangeSet.EMPTY, "k"));
    assertUnknown(() -> client.rollback(transaction));
    restart(site);
    assertUnknown(() -> client.commit(transaction, ChangeSet.EMPTY, "k"));
  }

  @Test
  void aTransactionOnAKeptStateExpiresWithTheToken() {
    owner.engine().history().keep(Duration.ofDays(1));
    rooted();
    AsOf state = new AsOf.Commit(owner.engine().info().seq());
    String past = client.begin(Duration.ofMinutes(10), state).id();
    relay(site).reconnect("A", "second");

    assertExpired(() -> client.fetch(FetchRequest.of(0).withTransaction(past)));
    assertThat(relay(site).problem()).isNull();
  }

  private void disturbRelay(LossyLink.Fate fate) {
    network.set(
        new Disturbances() {
          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String call) {
            return site.equals(from) && call.equals("commit") ? fate : LossyLink.Fate.ARRIVES;
          }
        });
  }

  private static void assertUnknown(Runnable call) {
    assertThatThrownBy(call::run).isInstanceOf(CommitInDoubtException.class);
  }

  private static void assertExpired(Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(
            StoreException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.EXPIRED));
  }
}
