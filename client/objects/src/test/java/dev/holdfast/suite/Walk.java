package dev.holdfast.suite;

import dev.holdfast.Holdfast;
import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * A program that stores a chain, then walks it in one read while it keeps the head. It takes the
 * size of each link's array (0 for plain links), their number, and a directory or else a URL and a
 * token. It prints how many it counted, and how many milliseconds the walk took.
 */
public final class Walk {
  private static final int PER_COMMIT = 5_000;

  @Persistent
  static class Step {
    long number;
    Step next;

    Step follow() {
      return next;
    }
  }

  /** Leads on through a list, and has an array and a list that cannot be tracked. */
  static final class LoadedStep extends Step {
    final List<Step> onward = new ArrayList<>();
    final ArrayList<String> notes = new ArrayList<>(List.of("note"));
    final byte[] payload;

    LoadedStep(int bytes) {
      payload = new byte[bytes];
    }

    @Override
    Step follow() {
      return onward.isEmpty() || payload[0] != 0 || notes.isEmpty() ? null : onward.get(0);
    }
  }

  private Walk() {}

  public static void main(String[] arguments) {
    int bytes = Integer.parseInt(arguments[0]);
    long length = Long.parseLong(arguments[1]);
    try (Holdfast store = open(List.of(arguments).subList(2, arguments.length))) {
      for (long stored = 0; stored < length; stored += PER_COMMIT) {
        int count = (int) Math.min(PER_COMMIT, length - stored);
        store.write(ws -> prepend(ws, count, bytes));
      }
    }
    try (Holdfast store = open(List.of(arguments).subList(2, arguments.length))) {
      store.workspace().listen(ids -> {});
      long start = System.nanoTime();
      Step head = store.read(ws -> ws.root("head", Step.class));
      long count = store.read(ws -> Stream.iterate(head, Objects::nonNull, Step::follow).count());
      long millis = (System.nanoTime() - start) / 1_000_000;
      System.out.println(count + " from " + head.number + " in " + millis + " ms");
    }
  }

  static Holdfast open(List<String> where) {
    return where.size() == 1
        ? Holdfast.open(Path.of(where.get(0)))
        : Holdfast.connect(URI.create(where.get(0)), where.get(1));
  }

  private static void prepend(Workspace ws, int count, int bytes) {
    Step head = ws.root("head", Step.class);
    for (int i = 0; i < count; i++) {
      Step step = bytes == 0 ? new Step() : new LoadedStep(bytes);
      step.number = head == null ? 1 : head.number + 1;
      if (step instanceof LoadedStep loaded && head != null) {
        loaded.onward.add(head);
      } else {
        step.next = head;
      }
      head = step;
    }
    ws.setRoot("head", head);
  }
}
