package com.example.navigator;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Path;

/** Opens the store, and reads commands from a terminal or a script. */
public final class Main {
  private static final String USAGE =
      """
      Usage: navigator DIRECTORY      an embedded store
             navigator SERVICE_URL    a server's service, with its token in HOLDFAST_TOKEN
             navigator SERVICE_URL DIRECTORY
                                      the same, on a copy that works offline""";

  private Main() {}

  public static void main(String[] args) throws IOException {
    if (args.length < 1
        || args.length > (args[0].contains("://") ? 2 : 1)
        || args[0].isBlank()
        || args[0].startsWith("-")) {
      System.err.println(USAGE);
      System.exit(2);
    }
    try (Holdfast store = open(args)) {
      converse(new Navigator(store));
    } catch (Refusal | HoldfastException | IllegalArgumentException e) {
      System.err.println(e.getMessage());
      System.exit(1);
    }
  }

  /** Opens the store. This is the only code that knows where the objects are kept. */
  private static Holdfast open(String[] args) {
    String place = args[0];
    Options options = Options.defaults().withName("navigator");
    if (!place.contains("://")) {
      return Holdfast.open(Path.of(place), options);
    }
    String token = System.getenv("HOLDFAST_TOKEN");
    if (token == null || token.isBlank()) {
      throw new Refusal("Set HOLDFAST_TOKEN. The server keeps one in DATA/admin-token.");
    }
    return args.length == 1
        ? Holdfast.connect(URI.create(place), token.strip(), options)
        : Holdfast.replica(URI.create(place), token.strip(), Path.of(args[1]), options);
  }

  private static void converse(Navigator navigator) throws IOException {
    boolean interactive = System.console() != null;
    BufferedReader in =
        new BufferedReader(new InputStreamReader(System.in, Charset.defaultCharset()));
    Commands commands = new Commands(navigator);
    if (interactive) {
      System.out.println(navigator.welcome() + "\n" + navigator.look());
    }
    while (true) {
      if (interactive) {
        System.out.print("> ");
        System.out.flush();
      }
      String line = in.readLine();
      if (line == null || line.strip().equals("quit")) {
        return;
      }
      try {
        if (!line.isBlank() && !line.strip().startsWith("#")) {
          System.out.println(commands.run(line));
        }
      } catch (Refusal | HoldfastException e) {
        // A script that went on would change the wrong rooms.
        if (!interactive) {
          throw e;
        }
        System.out.println(e.getMessage());
      }
    }
  }
}
