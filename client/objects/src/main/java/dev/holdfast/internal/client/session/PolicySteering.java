package dev.holdfast.internal.client.session;

import dev.holdfast.FetchPlan;
import dev.holdfast.Policy;
import dev.holdfast.PolicyContext;
import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.client.policy.BuiltInAction;
import dev.holdfast.internal.client.policy.HeapMeter;
import dev.holdfast.internal.client.policy.PolicyEngine;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Gives a session's measurements to its policy, and keeps the rules' settings. Thread-safe. */
public final class PolicySteering implements PolicyEngine.Controls {
  private static final FetchPlan ONE = FetchPlan.one();

  /** One order to swap out, which each workspace carries out on its own thread. */
  public record SwapOrder(long number, int percent) {}

  private final Session session;
  private final RuntimeEnvironment environment = RuntimeEnvironment.system();
  private final PolicyEngine engine;
  private final LongAdder used = new LongAdder();
  private volatile int lastFetched;
  private volatile List<Graph.Edge> lastFrontier = List.of();
  private volatile @Nullable FetchPlan plan;
  private volatile SwapOrder swapOrder = new SwapOrder(0, 0);
  private volatile long mostChangedBytes = Long.MAX_VALUE;
  private volatile Consumer<Boolean> syncPauser = paused -> {};

  // Guarded by the engine's lock.
  private boolean onDemand;
  private @Nullable Boolean syncPaused;

  PolicySteering(Session session, Policy policy) {
    this.session = session;
    this.engine =
        new PolicyEngine(policy, this, environment.scheduler().lane("policy"), environment.clock());
    HeapMeter.showIn(engine);
    engine.measure(
        "fetch.usedPercent",
        () -> lastFetched == 0 ? null : (Object) Math.min(100 * used.sum() / lastFetched, 100));
    engine.measure("swap.bytes", () -> session.swapSpace().bytes());
  }

  public PolicyEngine engine() {
    return engine;
  }

  public SwapOrder swapOrder() {
    return swapOrder;
  }

  /** How much heap one workspace's changed objects may take before it swaps them out. */
  public long mostChangedBytes() {
    return mostChangedBytes;
  }

  /** Lets the rules pause and resume a replica's sync. Must be called before {@link #start}. */
  public void controlSync(Runnable pause, Runnable resume) {
    syncPauser = paused -> (paused ? pause : resume).run();
  }

  @Override
  public void adopt(PolicyContext context) {
    onDemand = Boolean.TRUE.equals(context.get(BuiltInAction.ON_DEMAND_PROPERTY));
    double size = context.number(BuiltInAction.FETCH_SIZE_PROPERTY);
    plan = onDemand ? ONE : size >= 1 ? FetchPlan.cluster((int) size) : null;
    double percent = context.number(BuiltInAction.SWAP_ABOVE_PROPERTY);
    long heapBytes = Runtime.getRuntime().maxMemory();
    mostChangedBytes = percent > 0 ? (long) (heapBytes * percent / 100) : Long.MAX_VALUE;
    Boolean paused = Boolean.TRUE.equals(context.get(BuiltInAction.SYNC_PAUSED_PROPERTY));
    if (!paused.equals(syncPaused)) {
      syncPaused = paused;
      syncPauser.accept(paused);
    }
    session.swapSpace().tidy();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the program's own fetch meets any failure again
  @Override
  public void prefetch(int objects) {
    List<Long> ids = lastFrontier.stream().map(Graph.Edge::id).limit(objects).toList();
    if (!onDemand && !ids.isEmpty() && !session.readAhead().isBusy()) {
      session.fetchAhead(
          FetchRequest.of(ids).withDepth(FetchRequest.ALL).withLimit(objects),
          FetchedRecords.Use.UNKNOWN);
    }
  }

  @Override
  public void swapOut(int percent) {
    swapOrder = new SwapOrder(swapOrder.number() + 1, percent);
    session.cache().swapOut(percent);
  }

  /** The plan that replaces the adaptive plan, or null if the rules have set none. */
  @Nullable FetchPlan plan() {
    return plan;
  }

  void used() {
    used.increment();
  }

  void fetched(Graph graph) {
    used.reset();
    lastFetched = graph.objects().size();
    lastFrontier = graph.frontier();
    engine.announce("fetch.done");
  }

  void close() {
    environment.scheduler().close();
  }
}
