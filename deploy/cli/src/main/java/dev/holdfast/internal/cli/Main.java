package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.console.Terminal;
import java.io.FileDescriptor;
import java.io.FileOutputStream;

/** The entry point of the jar. */
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    // Java cannot tell whether standard error is a terminal, so the script does.
    Terminal.Kind kind =
        Boolean.getBoolean("dev.holdfast.launcher.terminal")
            ? Terminal.Kind.INTERACTIVE
            : Terminal.Kind.PLAIN;
    Terminal terminal =
        new Terminal(
            System.in,
            new FileOutputStream(FileDescriptor.out),
            new FileOutputStream(FileDescriptor.err),
            kind);
    System.exit(HoldfastCommand.run(new Shell(terminal, System.getenv()), arguments));
  }
}
