package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An offline replica keeps in peers all that it can still use, and nothing else. */
class ReplicaStubsTest extends TwoServices {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPinnedObjectKeepsOnlyWhatItsPresentVersionRefersTo(boolean crashes) {
    Laptop laptop = laptopAt(shop);
    Value.PeerRef nut = newPart();
    set(shelf, "a", nut);
    if (crashes) {
      laptop.crash();
      shop.crash();
      shop.start();
    }
    assertThat(parts()).containsExactly(bolt, nut);

    laptop.replica().sync();

    assertThat(parts()).containsExactly(nut);
  }

  @Test
  void aSyncInTheBackgroundReleasesToo() {
    Laptop laptop = laptopAt(shop);
    set(shelf, "a", Value.NULL);

    laptop.syncInBackground();

    assertThat(parts()).isEmpty();
  }

  @Test
  void aLateFetchEndsWithTheNextSync() {
    Laptop laptop = laptopAt(shop);
    Runnable late = lateFetch(shop, onlyClientOf(shop));
    set(shelf, "a", Value.NULL);
    laptop.replica().sync();
    late.run();
    assertThat(parts()).containsExactly(bolt);

    laptop.replica().sync();

    assertThat(parts()).isEmpty();
  }

  @Test
  void whatItsOwnCommitsWroteAndCutEnds() {
    Laptop laptop = laptopAt(shop);
    laptop.set(shelf, "a", newPart());
    laptop.set(shelf, "a", Value.NULL);

    laptop.replica().sync();

    assertThat(laptop.replica().setAside()).isEmpty();
    assertThat(parts()).isEmpty();
  }

  @Test
  void anOpenTransactionKeepsTheVersionOfItsSnapshot() {
    Laptop laptop = laptopAt(shop);
    String transaction = laptop.service().begin(Duration.ofHours(1)).id();
    set(shelf, "a", Value.NULL);
    laptop.replica().sync();
    assertThat(parts()).containsExactly(bolt);

    laptop.service().rollback(transaction);
    laptop.replica().sync();

    assertThat(parts()).isEmpty();
  }

  @Test
  void aStagedChangeKeepsWhatItLinks() {
    Laptop laptop = laptopAt(shop);
    String reading = laptop.service().begin(Duration.ofHours(1)).id();
    set(shelf, "a", Value.NULL);
    laptop.replica().sync();
    String writing = laptop.service().begin(Duration.ofHours(1)).id();
    laptop.service().stage(writing, Laptop.setting(shelf, "b", bolt).build());
    laptop.service().rollback(reading);

    laptop.replica().sync();

    assertThat(parts()).containsExactly(bolt);
  }

  @Test
  void theProgramKeepsTheVersionThatItHasReadUntilItLetsGo() {
    Laptop laptop = laptopAt(shop);
    ObjectService local = laptop.service();
    String program = local.register(new RegistrationSettings("it", false, Duration.ofHours(1)));
    long stamp = local.fetch(FetchRequest.of(shelf).withReplica(program)).stamp().orElseThrow();
    set(shelf, "a", Value.NULL);
    laptop.replica().sync();
    stamp = local.report(program, HoldingsReport.of(stamp, List.of(shelf))).stamp();
    laptop.replica().sync();
    assertThat(parts()).containsExactly(bolt);

    local.report(program, HoldingsReport.of(stamp, List.of()));
    laptop.replica().sync();

    assertThat(parts()).isEmpty();
  }

  @Test
  void aCommitThatIsSetAsideKeepsItsBaseItsValueAndTheirsUntilItIsDiscarded() {
    Value.PeerRef mine = newPart();
    Value.PeerRef theirs = newPart();
    set(shelf, "b", mine);
    Laptop laptop = laptopAt(shop);
    laptop.set(shelf, "a", mine);
    set(shelf, "a", theirs);
    set(shelf, "b", Value.NULL);
    laptop.replica().sync();
    set(shelf, "a", Value.NULL);
    laptop.crash();
    laptop.replica().sync();
    assertThat(parts()).containsExactly(bolt, mine, theirs);

    laptop.replica().discard(laptop.replica().setAside().get(0).number());
    laptop.replica().sync();

    assertThat(parts()).isEmpty();
  }

  @Test
  void aReferenceThatASetAsideCommitCopiedOutlivesTheObjectThatItCameFrom() {
    long other = addShelf("other");
    Laptop laptop = new Laptop(network, network.client(shop), other);
    laptop.service().fetch(FetchRequest.of(shelf));
    laptop
        .service()
        .commit(
            Laptop.setting(other, "a", Value.newRef("box"))
                .create("box", "Node", Map.of("a", bolt))
                .build());
    set(other, "a", Value.of(1));
    mutator.set(shop, 0, "shelf", null);
    laptop.replica().sync();
    laptop.replica().collect();
    laptop.replica().sync();
    assertThat(parts()).containsExactly(bolt);

    laptop.replica().discard(laptop.replica().setAside().get(0).number());
    laptop.replica().sync();

    assertThat(parts()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aReplicaThatRegistersAgainHoldsWhatItsCopiesReferTo(boolean restarts) {
    Laptop laptop = laptopAt(shop);
    shop.engine().deregister(onlyClientOf(shop));
    if (restarts) {
      shop.crash();
      shop.start();
    }
    laptop.replica().sync();
    set(shelf, "a", Value.NULL);
    assertThat(parts()).containsExactly(bolt);

    laptop.replica().sync();

    assertThat(parts()).isEmpty();
  }

  @Test
  void aChildOfTwoRelaysKeepsItsVersionUntilItSyncs() {
    SimulatedMember near = network.addRelay("R", shop);
    SimulatedMember far = network.addRelay("S", near);
    Laptop laptop = laptopAt(far);
    set(shelf, "a", Value.NULL);
    List.of(near, far, near).forEach(site -> relayOf(site).report());
    assertThat(parts()).containsExactly(bolt);

    laptop.replica().sync();
    List.of(far, near).forEach(site -> relayOf(site).report());

    assertThat(parts()).isEmpty();
  }

  @Test
  void aSyncWithNothingToReleaseListsNoHoldings() {
    List<HoldingsReport> reports = new ArrayList<>();
    Laptop laptop = new Laptop(network, watched(reports::add, Function.identity()), shelf);
    set(shelf, "b", newPart());
    laptop.set(shelf, "c", newPart());
    reports.clear();

    laptop.replica().sync();
    laptop.replica().sync();

    assertThat(reports).isNotEmpty().allMatch(report -> report.ids().isEmpty());
  }

  @Test
  void aServerOfTheFirstReleaseIsToldNoStubsAndKeepsThemAll() {
    ObjectService old =
        watched(
            report -> assertThat(report.stubs()).isNull(),
            receipt -> new HoldingsReceipt(receipt.stamp(), receipt.gone(), receipt.reportAgain()));
    Laptop laptop = new Laptop(network, old, shelf);
    set(shelf, "a", Value.NULL);

    laptop.replica().collect();
    laptop.replica().sync();

    assertThat(parts()).containsExactly(bolt);
  }

  @Test
  void aWaitingCommitKeepsAReferenceThatALaterOneTookOutOfTheCopy() {
    AtomicReference<Runnable> duringReport = new AtomicReference<>(() -> {});
    ObjectService server =
        watched(report -> duringReport.getAndSet(() -> {}).run(), Function.identity());
    Laptop laptop = new Laptop(network, server, shelf);
    String transaction = laptop.service().begin(Duration.ofHours(1)).id();
    set(shelf, "a", Value.NULL);
    laptop.replica().sync();
    Value.PeerRef nut = newPart();
    set(shelf, "c", nut);
    laptop.replica().sync();
    set(shelf, "c", Value.NULL);
    // These commits come too late for this sync's push, and in time for its list of stubs.
    duringReport.set(
        () -> {
          laptop.service().rollback(transaction);
          laptop.set(shelf, "b", bolt);
          laptop.set(shelf, "b", Value.NULL);
        });

    laptop.replica().sync();

    assertThat(laptop.replica().status().waiting()).isEqualTo(2);
    assertThat(parts()).containsExactly(bolt);
    laptop.replica().sync();
    assertThat(laptop.replica().setAside()).isEmpty();
    assertThat(parts()).isEmpty();
  }

  /** Returns the shop's service, with hooks around each report. */
  private ObjectService watched(
      Consumer<HoldingsReport> before, Function<HoldingsReceipt, HoldingsReceipt> after) {
    ObjectService real = network.client(shop);
    return (ObjectService)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {ObjectService.class},
            (proxy, method, arguments) -> {
              if (!method.getName().equals("report")) {
                return LossyLink.invoke(real, method, arguments);
              }
              before.accept((HoldingsReport) arguments[1]);
              return after.apply(real.report((String) arguments[0], (HoldingsReport) arguments[1]));
            });
  }

  private Laptop laptopAt(SimulatedMember site) {
    return new Laptop(network, network.client(site), shelf);
  }
}
