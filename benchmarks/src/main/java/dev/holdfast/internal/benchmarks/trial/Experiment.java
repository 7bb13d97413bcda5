package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.Contender;
import java.util.List;
import java.util.Locale;

/** The experiments, in the order in which a round runs them. */
public enum Experiment {
  GRAPHS(
      Contender.LOOP,
      Contender.OBJECTBOX,
      Contender.ECLIPSESTORE,
      Contender.ENTITY_STORE,
      Contender.HIBERNATE,
      Contender.HIBERNATE_POSTGRES,
      Contender.HOLDFAST_H2,
      Contender.HOLDFAST_POSTGRES,
      Contender.HOLDFAST),
  /** The work of {@link #GRAPHS}, with a fresh JVM for each step. */
  COLD(
      Contender.LOOP,
      Contender.OBJECTBOX,
      Contender.ECLIPSESTORE,
      Contender.ENTITY_STORE,
      Contender.HIBERNATE,
      Contender.HOLDFAST),
  COMMITS(
      Contender.XODUS,
      Contender.ECLIPSESTORE,
      Contender.ENTITY_STORE,
      Contender.HIBERNATE,
      Contender.HOLDFAST_H2,
      Contender.HOLDFAST),
  COLLECT(Contender.ECLIPSESTORE, Contender.HOLDFAST),
  PARTITION(Contender.HOLDFAST),
  TABLES(Contender.HOLDFAST),
  OFFLINE(Contender.HOLDFAST),
  ONLINE(Contender.HOLDFAST),
  SCALE(Contender.HOLDFAST),
  FIELD(Contender.HOLDFAST),
  SETS(Contender.OBJECTBOX, Contender.HIBERNATE, Contender.HOLDFAST),
  /** The work of {@link #SETS}, also with ten times the members, in a small heap. */
  LARGE_SET(Contender.HOLDFAST),
  HISTORY(Contender.HOLDFAST),
  LONG_HISTORY(Contender.HOLDFAST),
  // These come last, so that the server does not run beside any other measurement.
  REST(Contender.HOLDFAST_REST),
  FETCH(Contender.HOLDFAST_REST),
  CALL(Contender.HOLDFAST_REST),
  SYNC(Contender.HOLDFAST_REST),
  /** The work of {@link #SYNC}, five times as long, in a small heap. */
  BACKLOG(Contender.HOLDFAST_REST);

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<Contender> contenders;

  Experiment(Contender... contenders) {
    this.contenders = List.of(contenders);
  }

  /** The peers come first, since Holdfast is measured at each size that they manage. */
  public List<Contender> contenders() {
    return contenders;
  }

  public boolean hasShapes() {
    return this == GRAPHS || this == COLD || this == REST;
  }

  /** Whether the experiment runs at the full size, which a peer may not manage. */
  public boolean allowsFallback() {
    return this == GRAPHS || this == COLD || this == COLLECT;
  }

  /** The JVM's flags for a heap of the experiment's own; none if it takes the run's. */
  public List<String> heapFlags() {
    return switch (this) {
      case BACKLOG -> List.of("-Xms128m", "-Xmx128m");
      case LARGE_SET -> List.of("-Xms512m", "-Xmx512m");
      case LONG_HISTORY -> List.of("-Xms256m", "-Xmx256m");
      default -> List.of();
    };
  }

  public Trial trial() {
    return switch (this) {
      case GRAPHS -> new GraphsTrial();
      case COLD -> throw new IllegalArgumentException("a cold step needs a JVM of its own");
      case COMMITS -> new CommitsTrial();
      case COLLECT -> new CollectTrial();
      case PARTITION -> new PartitionTrial();
      case TABLES -> new TablesTrial();
      case OFFLINE -> new OfflineTrial();
      case ONLINE -> new OnlineTrial();
      case SCALE -> new ScaleTrial();
      case FIELD -> new FieldTrial();
      case SETS -> new SetsTrial();
      case LARGE_SET -> new LargeSetTrial();
      case HISTORY -> new HistoryTrial();
      case LONG_HISTORY -> new LongHistoryTrial();
      case REST -> new RestTrial();
      case FETCH -> new FetchTrial();
      case CALL -> new CallTrial();
      case SYNC -> new SyncTrial();
      case BACKLOG -> new SmallHeapTrial();
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
