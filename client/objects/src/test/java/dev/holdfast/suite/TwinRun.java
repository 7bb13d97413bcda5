package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.Arguments;

/**
 * Applies random changes to stored objects and to plain twins, and requires that they stay equal. A
 * change may be refused only where the manual says so, and must then leave no trace.
 */
public final class TwinRun implements AutoCloseable {
  private static final int OBJECTS = 120;
  private static final int BUSY_OBJECTS = 5;
  private static final int STEPS = 120;

  /** What the program does in one step. */
  public enum Step {
    EDIT,
    ROLL_BACK,
    KEEP,
    CHANGE_KEPT,
    CHANGE_MANY_KEPT_DATES,
    CHANGE_MANY_KEPT_IN_RECORDS,
    CHANGE_AND_DROP_MANY_KEPT,
    KEEP_ON_OTHER_THREAD,
    EDIT_ON_OTHER_THREAD,
    CHANGE_OUTSIDE_WRITE,
    COLLECT,
    REOPEN
  }

  private static final class Abort extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  /** A part of a stored object, and the same part of its twin. */
  private static final class Kept {
    int object;
    Specimen.Way way;
    Object stored;
    Object plain;
    boolean mayBeRefused;
  }

  private final Random random;
  private final Options options;
  private final Function<Options, Holdfast> reopen;
  private final List<Specimen> twins = IntStream.range(0, OBJECTS).mapToObj(Specimen::new).toList();
  private final List<Kept> kept = new ArrayList<>();
  private final List<String> history = new ArrayList<>();
  private final ExecutorService otherThread = Executors.newSingleThreadExecutor();
  private Holdfast store;

  /**
   * @param reopen closes the store if it is open, and opens it with nothing in memory
   */
  public TwinRun(long seed, long memoryBytes, Function<Options, Holdfast> reopen) {
    this.random = new Random(seed);
    this.options = Specimen.OPTIONS.withMemoryBytes(memoryBytes);
    this.reopen = reopen;
    this.store = reopen.apply(options);
    store.write(
        ws -> IntStream.range(0, OBJECTS).forEach(i -> ws.setRoot("s" + i, new Specimen(i))));
    history.add("seed " + seed);
  }

  /** As many seeds as the system property {@code holdfast.seeds} says, with each memory limit. */
  public static Stream<Arguments> seeds() {
    return LongStream.range(0, Long.getLong("holdfast.seeds", 2))
        .mapToObj(seed -> Arguments.of(seed, seed % 2 == 0 ? 1 << 16 : 1 << 26));
  }

  public static Options options() {
    return Specimen.OPTIONS;
  }

  public void run() throws Exception {
    List<Step> often =
        List.of(
            Step.EDIT,
            Step.ROLL_BACK,
            Step.KEEP,
            Step.KEEP,
            Step.CHANGE_KEPT,
            Step.CHANGE_KEPT,
            Step.KEEP_ON_OTHER_THREAD,
            Step.EDIT_ON_OTHER_THREAD,
            Step.CHANGE_OUTSIDE_WRITE);
    List<Step> steps = new ArrayList<>(List.of(Step.values()));
    steps.addAll(Collections.nCopies(4, Step.COLLECT));
    random.ints(STEPS, 0, often.size()).mapToObj(often::get).forEach(steps::add);
    Collections.shuffle(steps, random);
    run(steps);
  }

  public void run(List<Step> steps) throws Exception {
    for (Step step : steps) {
      history.add(step.name());
      take(step);
      // Not always, since reading loads anew what the next step might find unloaded.
      if (random.nextBoolean()) {
        requireEqual(store, BUSY_OBJECTS);
      }
    }
    take(Step.REOPEN);
  }

  /** Of a store that has the same data, such as a replica's server. */
  public void requireEqual(Holdfast other) {
    requireEqual(other, OBJECTS);
  }

  @Override
  public void close() {
    otherThread.shutdown();
  }

  private void take(Step step) throws Exception {
    int object = random.nextInt(BUSY_OBJECTS);
    switch (step) {
      case EDIT -> write(object, 0, false);
      case ROLL_BACK -> write(object, random.nextInt(3), true);
      case KEEP -> kept.add(keep(object, pick(Specimen.WAYS)));
      case CHANGE_KEPT -> write(object, 1 + random.nextInt(3), false);
      case CHANGE_MANY_KEPT_DATES -> changeMany(Specimen.DATE, false);
      case CHANGE_MANY_KEPT_IN_RECORDS -> changeMany(Specimen.IN_RECORD, false);
      case CHANGE_AND_DROP_MANY_KEPT -> changeMany(Specimen.NUMBERS, true);
      case KEEP_ON_OTHER_THREAD -> {
        Specimen.Way way = pick(Specimen.WAYS);
        kept.add(otherThread.submit(() -> keep(object, way)).get());
        kept.get(kept.size() - 1).mayBeRefused = true;
      }
      case EDIT_ON_OTHER_THREAD -> editOnOtherThread(object);
      case CHANGE_OUTSIDE_WRITE -> changeOutsideWrite();
      case COLLECT -> System.gc();
      case REOPEN -> {
        kept.clear();
        store = reopen.apply(options);
        requireEqual(store);
      }
    }
  }

  private Kept keep(int object, Specimen.Way way) {
    Kept part = new Kept();
    part.object = object;
    part.way = way;
    part.stored = store.read(ws -> way.part().apply(specimen(ws, object)));
    part.plain = way.part().apply(twins.get(object));
    return part;
  }

  private void write(int object, int keptCount, boolean aborts) {
    List<Kept> parts =
        Stream.generate(() -> pick(kept)).limit(kept.isEmpty() ? 0 : keptCount).toList();
    Specimen.Way way = pick(Specimen.WAYS);
    List<ObjIntConsumer<Specimen>> edits = new ArrayList<>();
    if (keptCount == 0 || random.nextBoolean()) {
      edits.add(pick(Specimen.EDITS));
      edits.add((s, n) -> way.change().accept(way.part().apply(s), n));
      edits.add(pick(random.nextInt(3) == 0 ? Specimen.REPLACEMENTS : Specimen.EDITS));
      Collections.shuffle(edits, random);
    }
    int n = number();
    history.add(
        "%d %s %s"
            .formatted(
                object,
                way.name(),
                parts.stream().map(it -> it.object + " " + it.way.name()).toList()));
    boolean isStored =
        attempt(
            parts,
            () ->
                store.write(
                    ws -> {
                      parts.forEach(part -> part.way.change().accept(part.stored, n));
                      edits.forEach(edit -> edit.accept(specimen(ws, object), n));
                      if (aborts) {
                        throw new Abort();
                      }
                    }));
    if (isStored) {
      parts.forEach(part -> part.way.change().accept(part.plain, n));
      edits.forEach(edit -> edit.accept(twins.get(object), n));
    }
  }

  private void changeMany(Specimen.Way way, boolean drops) {
    Queue<Object> parts = new ArrayDeque<>();
    store.read(
        ws ->
            parts.addAll(
                IntStream.range(0, OBJECTS)
                    .mapToObj(i -> way.part().apply(specimen(ws, i)))
                    .toList()));
    int n = number();
    System.gc();
    store.write(
        ws -> {
          for (int i = 0; i < OBJECTS; i++) {
            way.change().accept(parts.element(), n);
            parts.add(drops ? parts.remove().hashCode() : parts.remove());
          }
          System.gc();
        });
    twins.forEach(twin -> way.change().accept(way.part().apply(twin), n));
    requireEqual(store);
  }

  private void editOnOtherThread(int object) throws Exception {
    Specimen.Way way = pick(Specimen.WAYS);
    int n = number();
    history.add(object + " " + way.name());
    otherThread
        .submit(
            () -> store.write(ws -> way.change().accept(way.part().apply(specimen(ws, object)), n)))
        .get();
    way.change().accept(way.part().apply(twins.get(object)), n);
    kept.stream().filter(part -> part.object == object).forEach(part -> part.mayBeRefused = true);
  }

  private void changeOutsideWrite() {
    if (kept.isEmpty()) {
      return;
    }
    Kept part = pick(kept);
    int n = number();
    history.add(part.object + " " + part.way.name());
    try {
      part.way.change().accept(part.stored, n);
    } catch (HoldfastException refusedAtOnce) {
      return;
    }
    if (attempt(List.of(part), () -> store.write(ws -> {}))) {
      part.way.change().accept(part.plain, n);
    }
  }

  /** Returns whether it was committed. What was refused is the program's own, so it is let go. */
  private boolean attempt(List<Kept> parts, Runnable write) {
    try {
      write.run();
      return true;
    } catch (Abort | HoldfastException e) {
      if (e instanceof HoldfastException || e.getSuppressed().length > 0) {
        if (parts.stream().noneMatch(part -> part.mayBeRefused)) {
          throw new AssertionError("refused without a reason, after " + history, e);
        }
        kept.removeIf(each -> parts.stream().anyMatch(part -> part.object == each.object));
      }
      return false;
    }
  }

  private void requireEqual(Holdfast program, int count) {
    List<String> found =
        program.read(
            ws -> IntStream.range(0, count).mapToObj(i -> specimen(ws, i).describe()).toList());
    for (int i = 0; i < count; i++) {
      assertThat(found.get(i))
          .as("object %d after %s", i, history)
          .isEqualTo(twins.get(i).describe());
    }
  }

  private int number() {
    return 10 + random.nextInt(1_000_000);
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static Specimen specimen(Workspace ws, int index) {
    return ws.root("s" + index, Specimen.class);
  }
}
