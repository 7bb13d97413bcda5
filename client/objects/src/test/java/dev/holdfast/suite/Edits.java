package dev.holdfast.suite;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A program for a small heap. It takes what to do, and a directory or else a URL and a token, and
 * prints the outcome.
 */
public final class Edits {
  private static final int PAGES = 20_000;
  private static final int PAGE_BYTES = 4_096;

  @Persistent
  static class Page {
    String text;
    byte[] bytes;
    Page next;
  }

  private Edits() {}

  public static void main(String[] arguments) {
    try (Holdfast store = Walk.open(List.of(arguments).subList(1, arguments.length))) {
      System.out.println(
          switch (arguments[0]) {
            case "text" ->
                editAll(store, PAGE_BYTES, 2, page -> page.text = page.text.replace('a', 'b'));
            case "element" -> editAll(store, 2, PAGE_BYTES, page -> page.bytes[1] = 'b');
            case "read-arrays" -> readAllInAWrite(store);
            default -> keepTooMany(store);
          });
    }
  }

  private static String editAll(
      Holdfast store, int textBytes, int arrayBytes, Consumer<Page> edit) {
    fill(store, PAGES, textBytes, arrayBytes);
    // Rolled back, since a service takes no commit of this size.
    try (Workspace ws = store.workspace()) {
      pages(ws).forEach(edit);
      return pages(ws).filter(it -> it.text.charAt(1) == 'b' || it.bytes[1] == 'b').count()
          + " edited";
    }
  }

  private static String readAllInAWrite(Holdfast store) {
    fill(store, PAGES, 2, PAGE_BYTES);
    return store.writeAndGet(ws -> pages(ws).filter(it -> Arrays.hashCode(it.bytes) != 0).count())
        + " read";
  }

  private static String keepTooMany(Holdfast store) {
    fill(store, 3 * PAGES, 2, 2);
    List<byte[]> kept = new ArrayList<>();
    store.read(ws -> kept.addAll(pages(ws).map(it -> it.bytes).toList()));
    try {
      store.write(ws -> kept.get(0)[0]++);
      return "not refused";
    } catch (HoldfastException e) {
      kept.clear();
      store.write(ws -> ws.setRoot("first", null));
      return e.getMessage();
    }
  }

  private static void fill(Holdfast store, int count, int textBytes, int arrayBytes) {
    for (int stored = 0; stored < count; stored += 500) {
      store.write(
          ws -> {
            for (int i = 0; i < 500; i++) {
              Page page = new Page();
              page.text = "a".repeat(textBytes);
              page.bytes = new byte[arrayBytes];
              page.next = ws.root("first", Page.class);
              ws.setRoot("first", page);
            }
          });
    }
  }

  private static Stream<Page> pages(Workspace ws) {
    return Stream.iterate(ws.root("first", Page.class), Objects::nonNull, page -> page.next);
  }
}
