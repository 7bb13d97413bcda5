package dev.holdfast.internal.protocol.message;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.Trickle;
import dev.holdfast.internal.protocol.message.collector.GcRequest;
import dev.holdfast.internal.protocol.message.collector.GcSettings;
import dev.holdfast.internal.protocol.message.collector.RetainerChain;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.message.graph.RootList;
import dev.holdfast.internal.protocol.message.graph.TransactionRequest;
import dev.holdfast.internal.protocol.message.registration.RegistrationRequest;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.protocol.message.service.ServiceList;
import dev.holdfast.internal.protocol.message.service.ServiceSettings;
import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.StubCounts;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

class RoundTripTest {
  private record Case<T>(String name, MessageCodec<T> codec, Function<Samples, T> sample) {}

  private static final List<Case<?>> CASES =
      List.of(
          new Case<>("value", ComponentCodecs.VALUE, Samples::value),
          new Case<>("change set", Messages.CHANGE_SET, Samples::changeSet),
          new Case<>("graph", Messages.GRAPH, Samples::graph),
          new Case<>("query", Messages.QUERY_REQUEST, Samples::queryRequest),
          new Case<>("query result", Messages.QUERY_RESULT, Samples::queryResult),
          new Case<>("report request", Messages.REPORT_REQUEST, Samples::reportRequest),
          new Case<>("members request", Messages.MEMBERS_REQUEST, Samples::membersRequest),
          new Case<>("members", Messages.MEMBERS, Samples::members),
          new Case<>("set status", Messages.SET_STATUS, Samples::setStatus),
          new Case<>("fetch", Messages.FETCH_REQUEST, Samples::fetchRequest),
          new Case<>(
              "commit result",
              Messages.COMMIT_RESULT,
              s -> new CommitResult(s.id(), s.map(s::id), s.stamp())),
          new Case<>("stage answer", Messages.STAGE_ANSWER, s -> s.map(s::id)),
          new Case<>("roots", Messages.ROOTS, s -> new RootList(s.id(), s.map(s::value))),
          new Case<>(
              "settings",
              Messages.SERVICE_SETTINGS,
              s -> new ServiceSettings(s.maybe(s::text), s.maybe(() -> 64), null)),
          new Case<>("service", Messages.SERVICE, RoundTripTest::service),
          new Case<>(
              "services",
              Messages.SERVICE_LIST,
              s -> new ServiceList(s.list(() -> service(s)), s.list(s::text))),
          new Case<>("health", Messages.HEALTH, s -> new Health(s.text())),
          new Case<>(
              "begin",
              Messages.TRANSACTION_REQUEST,
              s -> new TransactionRequest(s.maybe(() -> s.id() | 1), s.maybe(s::id), null)),
          new Case<>(
              "begin in the past",
              Messages.TRANSACTION_REQUEST,
              s -> new TransactionRequest(null, null, s.state())),
          new Case<>("log", Messages.LOG, s -> s.list(s::loggedCommit)),
          new Case<>("changes of a commit", Messages.COMMIT_CHANGES, Samples::commitChanges),
          new Case<>("versions", Messages.VERSIONS, Samples::versions),
          new Case<>("undo", Messages.UNDO_REQUEST, Samples::provenance),
          new Case<>(
              "transaction",
              Messages.TRANSACTION,
              s ->
                  new Transaction(
                      s.text(), s.id(), s.text(), List.of(new ObjectVersion(s.id(), s.id())))),
          new Case<>(
              "gc",
              Messages.GC_REQUEST,
              s -> new GcRequest(s.id() % 2 == 0, s.maybe(s::id), s.id() % 2 == 0)),
          new Case<>(
              "gc settings", Messages.GC_SETTINGS, s -> GcSettings.of(s.collectorSettings())),
          new Case<>(
              "retainers",
              Messages.RETAINERS,
              s ->
                  new RetainerChain(
                      true, s.maybe(s::holder), s.list(() -> "" + s.id()), null, null)),
          new Case<>(
              "register",
              Messages.REPLICA_REQUEST,
              s ->
                  new RegistrationRequest(
                      s.maybe(s::text), s.id() % 2 == 0, s.maybe(() -> s.id() | 1))),
          new Case<>(
              "holdings",
              Messages.REPORT,
              s ->
                  new HoldingsReport(s.id(), s.list(s::id), s.list(s::text), s.maybe(s::text))
                      .withStubs(s.maybe(() -> Map.of(s.text(), s.list(s::id))))),
          new Case<>(
              "receipt",
              Messages.RECEIPT,
              s ->
                  new HoldingsReceipt(
                      s.id(),
                      s.list(s::id),
                      s.id() % 2 == 0,
                      s.maybe(() -> new StubCounts(s.id(), s.id())))),
          new Case<>("changes", Messages.CHANGES, s -> new Changes(s.id(), s.list(s::id))),
          new Case<>("report", Messages.COLLECTION_REPORT, Samples::report),
          new Case<>(
              "status",
              Messages.COLLECTOR_STATUS,
              s ->
                  new CollectorStatus(
                      s.oneOf(CollectorStatus.Phase.values()),
                      s.maybe(s::collection),
                      s.id(),
                      s.id(),
                      s.id(),
                      s.id(),
                      s.id(),
                      s.collectorSettings(),
                      s.list(() -> new CollectorStatus.Partition(s.id(), s.id(), s.id(), s.id())),
                      s.list(s::report))),
          new Case<>(
              "verification",
              Messages.VERIFICATION,
              s -> new Verification(s.id(), s.list(s::text))),
          new Case<>("import", Messages.IMPORT_RESULT, s -> new ImportResult(s.id(), s.id(), null)),
          new Case<>(
              "problem",
              Messages.PROBLEM,
              s -> Problem.of(new StoreException(s.oneOf(ErrorCode.values()), s.text()))));

  private static ServiceDescription service(Samples s) {
    return s.id() % 2 == 0
        ? ServiceDescription.notOpen(s.text(), s.text(), ServiceDescription.FAILED, s.text())
        : ServiceDescription.open(
            s.text(),
            s.text(),
            new ServiceInfo(s.id(), s.text(), s.id(), s.id(), 64, null),
            null,
            null,
            null);
  }

  @TestFactory
  Stream<DynamicTest> everyMessageComesBackEqual() {
    return CASES.stream().map(kind -> DynamicTest.dynamicTest(kind.name(), () -> roundTrip(kind)));
  }

  @TestFactory
  Stream<DynamicTest> damagedMessagesAreReadOrRefusedButNeverCrash() {
    return CASES.stream().map(kind -> DynamicTest.dynamicTest(kind.name(), () -> damage(kind)));
  }

  private static <T> void roundTrip(Case<T> kind) throws IOException {
    for (Encoding encoding : Encoding.values()) {
      for (int seed = 0; seed < 200; seed++) {
        T message = kind.sample().apply(new Samples(seed * 7919L, encoding));
        byte[] bytes = encoding.toBytes(kind.codec(), message);
        assertThat(encoding.readRequest(kind.codec(), new ByteArrayInputStream(bytes)))
            .as("%s, seed %d", encoding, seed)
            .isEqualTo(message);
        assertThat(encoding.readAnswer(kind.codec(), new Trickle(bytes)))
            .as("%s, seed %d", encoding, seed)
            .isEqualTo(message);
      }
    }
  }

  private static <T> void damage(Case<T> kind) throws IOException {
    for (Encoding encoding : Encoding.values()) {
      for (int seed = 0; seed < Integer.getInteger("holdfast.seeds", 200); seed++) {
        Random random = new Random(seed * 7919L);
        byte[] bytes =
            encoding.toBytes(
                kind.codec(), kind.sample().apply(new Samples(seed * 7919L, encoding)));
        if (kind.codec() != ComponentCodecs.VALUE) {
          InputStream cut = new ByteArrayInputStream(bytes, 0, random.nextInt(bytes.length));
          assertRefused(ErrorCode.INVALID, "", () -> encoding.readRequest(kind.codec(), cut));
        }
        for (int flips = 1 + random.nextInt(3); flips > 0; flips--) {
          bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
        }
        try {
          encoding.readRequest(kind.codec(), new ByteArrayInputStream(bytes));
        } catch (StoreException e) {
          assertThat(e.code()).isIn(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
          assertThat(e.getMessage()).doesNotContain("\n", "Feature", "REDACTED");
        }
      }
    }
  }
}
