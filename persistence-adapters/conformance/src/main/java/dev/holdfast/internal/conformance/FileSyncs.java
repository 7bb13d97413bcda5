package dev.holdfast.internal.conformance;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import jdk.jfr.Event;
import jdk.jfr.Name;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;

/** Asks Flight Recorder which files this JVM really forced to disk, and when. */
public final class FileSyncs {
  private static final String FORCE = "jdk.FileForce";
  private static final String STEP = "holdfast.SyncStep";

  private FileSyncs() {}

  /**
   * Runs a step several times, and counts for each run the syncs of files within {@code directory}
   * that began and ended during it, on any thread.
   */
  public static List<Long> during(Path directory, int times, IntConsumer step) throws IOException {
    Path dump = Files.createTempFile("syncs", ".jfr");
    try (Recording recording = new Recording()) {
      recording.enable(FORCE).withoutThreshold().withoutStackTrace();
      recording.enable(Step.class).withoutStackTrace();
      recording.start();
      for (int i = 0; i < times; i++) {
        Step event = new Step();
        event.begin();
        step.accept(i);
        event.commit();
      }
      recording.stop();
      recording.dump(dump);
      List<RecordedEvent> events = RecordingFile.readAllEvents(dump);
      Path real = directory.toRealPath();
      List<RecordedEvent> syncs = named(events, FORCE).filter(e -> isWithin(e, real)).toList();
      return named(events, STEP)
          .map(run -> syncs.stream().filter(sync -> isDuring(sync, run)).count())
          .toList();
    } finally {
      Files.delete(dump);
    }
  }

  private static Stream<RecordedEvent> named(List<RecordedEvent> events, String name) {
    return events.stream().filter(event -> event.getEventType().getName().equals(name));
  }

  private static boolean isWithin(RecordedEvent sync, Path directory) {
    String path = sync.getString("path");
    return path != null && Path.of(path).startsWith(directory) && !Files.isDirectory(Path.of(path));
  }

  private static boolean isDuring(RecordedEvent inner, RecordedEvent outer) {
    return !inner.getStartTime().isBefore(outer.getStartTime())
        && !inner.getEndTime().isAfter(outer.getEndTime());
  }

  @Name(STEP)
  private static final class Step extends Event {}
}
