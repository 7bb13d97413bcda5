package dev.holdfast.internal.protocol;

import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Seeded values and messages, biased towards what encodings get wrong. */
public final class Samples {
  private static final List<String> PIECES =
      List.of(
          "a",
          "name",
          "$",
          "$$",
          "$ref",
          "$peer",
          "$bytes",
          "$utf16",
          "$utf16:0041",
          "new:",
          "7",
          " ",
          "\"",
          "\\",
          "\n",
          "\\ud800",
          "\0",
          "é",
          "日本",
          "😀",
          "\ud800",
          "\udc00",
          "\ufeff",
          "\uffff");
  private static final double[] REALS = {
    Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, -0.0
  };

  private final Random random;
  private final boolean finiteReals;

  /** A finite real comes back from JSON as a decimal, so only CBOR is given any. */
  public Samples(long seed, Encoding encoding) {
    random = new Random(seed);
    finiteReals = encoding == Encoding.CBOR;
  }

  public String text() {
    String text = String.join("", list(() -> PIECES.get(random.nextInt(PIECES.size()))));
    return random.nextInt(60) == 0 ? text.repeat(150) : text;
  }

  public long id() {
    return random.nextLong() >>> (1 + random.nextInt(63));
  }

  public BigDecimal decimal() {
    BigInteger digits = new BigInteger(random.nextInt(140), random);
    return new BigDecimal(
        random.nextBoolean() ? digits : digits.not(),
        random.nextBoolean() ? 0 : random.nextInt(80) - 40);
  }

  public Value value() {
    return value(3, this::reference);
  }

  public Value value(int depth, Supplier<Value> references) {
    return switch (random.nextInt(depth == 0 ? 8 : 11)) {
      case 0 -> Value.NULL;
      case 1 -> Value.of(random.nextBoolean());
      case 2 -> Value.of(random.nextLong() >> random.nextInt(64));
      case 3 -> Value.of(decimal());
      case 4 -> Value.of(text());
      case 5 -> new Value.Bytes(new BigInteger(random.nextInt(900), random).toByteArray());
      case 6 ->
          new Value.Real(
              finiteReals && random.nextBoolean()
                  ? Double.longBitsToDouble(random.nextLong())
                  : REALS[random.nextInt(REALS.length)]);
      case 7 -> references.get();
      case 8 -> new Value.Array(list(() -> value(depth - 1, references)));
      default -> new Value.Struct(map(() -> value(depth - 1, references)));
    };
  }

  private Value reference() {
    return switch (random.nextInt(3)) {
      case 0 -> Value.ref(id());
      case 1 -> Value.newRef(text());
      default -> new Value.PeerRef(text(), id());
    };
  }

  public ChangeSet changeSet() {
    return new ChangeSet(
        list(() -> new NewObject(text(), text(), map(this::value))),
        list(this::update),
        list(() -> new ObjectVersion(id(), id())),
        map(this::value),
        list(() -> new MemberChange(target(), list(this::target), list(this::target))),
        list(() -> QueryCheck.of(search(), id(), matches())),
        OfflineDirectives.NONE,
        maybe(this::text),
        maybe(this::text),
        random.nextBoolean() ? OptionalLong.of(random.nextInt(1_000)) : OptionalLong.empty(),
        random.nextBoolean() ? OptionalInt.of(random.nextInt(9)) : OptionalInt.empty(),
        provenance());
  }

  public Provenance provenance() {
    return new Provenance(
        random.nextBoolean() ? "" : text(), maybe(this::text), maybe(this::micros));
  }

  private Instant micros() {
    return Instant.EPOCH.plus(random.nextLong(1L << 52), ChronoUnit.MICROS);
  }

  public AsOf state() {
    return oneOf(
        new AsOf[] {new AsOf.Commit(id()), new AsOf.Time(micros()), new AsOf.Tag("v" + id())});
  }

  public LoggedCommit loggedCommit() {
    return new LoggedCommit(id(), micros(), provenance());
  }

  public CommitChanges commitChanges() {
    return new CommitChanges(
        loggedCommit(),
        list(
            () ->
                new CommitChanges.Change(
                    id(), text(), maybe(() -> map(this::value)), map(this::value))),
        list(() -> new CommitChanges.Membership(id(), list(this::id), list(this::id))),
        maybe(this::text));
  }

  public Versions versions() {
    return new Versions(text(), list(this::version), stamp());
  }

  private Versions.Version version() {
    LoggedCommit commit = loggedCommit();
    return new Versions.Version(commit.seq(), maybe(() -> commit), map(this::value));
  }

  private Value target() {
    return random.nextBoolean() ? Value.ref(id()) : Value.newRef(text());
  }

  public Search search() {
    return new Search(
        oneOf(Search.Scope.values()),
        id(),
        maybe(this::text),
        text(),
        map(this::value),
        random.nextInt(1_000),
        maybe(this::text),
        random.nextBoolean(),
        maybe(() -> list(this::id)));
  }

  private Matches matches() {
    return new Matches(list(this::id), maybe(this::text), stamp());
  }

  public QueryRequest queryRequest() {
    return new QueryRequest(search(), fetchRequest().withIds(List.of()), random.nextBoolean());
  }

  public QueryResult queryResult() {
    return new QueryResult(graph(), matches(), new QueryResult.Plan(maybe(this::text), id()));
  }

  public ReportRequest reportRequest() {
    Search search = search().withLimit(Search.DEFAULT_LIMIT).withCount(false).withAmong(null);
    return new ReportRequest(
        search, id(), oneOf(ReportRequest.Format.values()), maybe(() -> List.of(text())));
  }

  public MembersRequest membersRequest() {
    return new MembersRequest(
        list(this::id),
        id(),
        maybe(this::text),
        maybe(this::text),
        maybe(this::text),
        maybe(this::text));
  }

  public Members members() {
    return new Members(
        id(),
        stamp(),
        list(() -> new Members.Range(id(), id(), id(), list(this::id))),
        maybe(this::text));
  }

  public SetStatus setStatus() {
    return new SetStatus(
        id(),
        map(
            () ->
                new SetStatus.Index(
                    new IndexDefinition(
                        list(this::text), random.nextBoolean(), random.nextBoolean()),
                    oneOf(SetStatus.State.values()),
                    maybe(this::text),
                    list(this::id))));
  }

  private Update update() {
    Condition condition =
        random.nextBoolean() ? new Condition.Version(id()) : new Condition.Expect(map(this::value));
    return new Update(
        id(),
        condition,
        map(this::value),
        list(this::text),
        map(() -> list(this::value)),
        map(this::decimal));
  }

  public Graph graph() {
    return new Graph(
        id(),
        text(),
        stamp(),
        list(() -> new StoredObject(id(), text(), id(), map(this::value))),
        list(() -> new Graph.Edge(id(), text())));
  }

  public FetchRequest fetchRequest() {
    return new FetchRequest(
        list(this::id),
        random.nextBoolean() ? FetchRequest.ALL : random.nextInt(9),
        1 + random.nextInt(Limits.FETCH_OBJECTS),
        oneOf(new Integer[] {1, Limits.FETCH_BYTES}),
        maybe(() -> Set.copyOf(list(this::text))),
        maybe(this::text),
        maybe(this::text),
        maybe(this::text),
        Set.copyOf(list(() -> oneOf(FetchRequest.Omission.values()))));
  }

  public Holder holder() {
    return new Holder(oneOf(Holder.Kind.values()), text(), maybe(this::text));
  }

  public CollectionRequest collection() {
    return new CollectionRequest(stamp(), random.nextBoolean());
  }

  public CollectionReport report() {
    return new CollectionReport(
        collection(),
        random.nextBoolean(),
        oneOf(CollectionReport.Outcome.values()),
        Instant.ofEpochMilli(random.nextInt()),
        id(),
        id(),
        id(),
        id(),
        id(),
        list(this::holder),
        maybe(this::text));
  }

  public CollectorSettings collectorSettings() {
    return new CollectorSettings(
        random.nextBoolean(),
        random.nextBoolean(),
        1 + random.nextInt(100),
        1 + random.nextInt(100),
        Duration.ofSeconds(random.nextInt(1000)),
        Duration.ofSeconds(random.nextInt(1000)));
  }

  public OptionalLong stamp() {
    return random.nextBoolean() ? OptionalLong.empty() : OptionalLong.of(id());
  }

  public <T> T oneOf(T[] choices) {
    return choices[random.nextInt(choices.length)];
  }

  public <T> T maybe(Supplier<T> value) {
    return random.nextBoolean() ? null : value.get();
  }

  public <T> List<T> list(Supplier<T> elements) {
    return Stream.generate(elements).limit(random.nextInt(4)).toList();
  }

  public <T> Map<String, T> map(Supplier<T> values) {
    Map<String, T> map = new LinkedHashMap<>();
    list(this::text).forEach(key -> map.put(key, values.get()));
    return map;
  }
}
