package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.FileUpload;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.client.TargetServer;
import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Progress;
import dev.holdfast.internal.cli.console.Terminal;
import dev.holdfast.internal.protocol.file.OutputFile;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** The base of the commands that talk to a server. */
abstract class ClientCommand implements Callable<Integer> {
  /** Sends a file to the server. */
  interface Sender {
    void send(FileUpload upload) throws InterruptedException;
  }

  /** Writes a file that the server sends, and returns a summary for the user. */
  interface Receiver {
    String receive(OutputStream file);
  }

  @ParentCommand HoldfastCommand holdfast;

  @Option(
      names = "--url",
      paramLabel = "URL",
      description =
          "The server. Default: HOLDFAST_URL, or else the one that you run on this machine.")
  @Nullable String url;

  @Option(
      names = "--token",
      paramLabel = "TOKEN",
      description = "Default: HOLDFAST_TOKEN, or else that local server's admin token.")
  @Nullable String token;

  @Option(names = "--json", description = "Print the server's answer as JSON.")
  boolean json;

  final Terminal terminal() {
    return holdfast.shell.terminal();
  }

  final ServerApi connect() throws InterruptedException {
    Shell shell = holdfast.shell;
    return new ServerApi(
        TargetServer.find(
            url == null ? shell.variable("HOLDFAST_URL").orElse(null) : url,
            token == null ? shell.variable("HOLDFAST_TOKEN").orElse(null) : token,
            shell.localServers(),
            terminal()));
  }

  /** Returns the result of a call to the server, and reports on the call while it runs. */
  final <T> T withProgress(Supplier<String> description, Supplier<T> call) {
    try (Progress ignored = Progress.start(terminal(), description)) {
      return call.get();
    }
  }

  /**
   * Writes a file whole or not at all, and then prints the receiver's summary. The name "-" means
   * standard output, which leaves no place for the summary.
   */
  final void writeTo(String file, Receiver receiver) {
    boolean toFile = !file.equals("-") && !file.equals("/dev/stdout");
    String target = toFile ? file : "standard output";
    try {
      if (toFile) {
        StringBuilder summary = new StringBuilder();
        OutputFile.write(Path.of(file), out -> summary.append(receiver.receive(out)));
        terminal().result(summary.toString());
      } else {
        receiver.receive(terminal().out());
      }
    } catch (IOException e) {
      throw new CommandFailure("cannot write to " + target, e);
    } catch (UncheckedIOException e) {
      throw new CommandFailure("cannot write to " + target, Objects.requireNonNull(e.getCause()));
    }
  }

  /** Opens a file and then runs the sender. The name "-" means standard input. */
  final void readFrom(String file, Sender sender) throws InterruptedException {
    try (FileUpload upload =
        file.equals("-") ? new FileUpload(terminal().in(), 0) : FileUpload.open(Path.of(file))) {
      sender.send(upload);
    } catch (IOException e) {
      throw new CommandFailure("cannot read " + file, e);
    } catch (UncheckedIOException e) {
      throw new CommandFailure("cannot read " + file, Objects.requireNonNull(e.getCause()));
    }
  }

  /** Prints the server's JSON if {@code --json} was given, and otherwise the lines. */
  final void print(ApiAnswer<?> answer, List<String> lines) {
    // In JSON a raw tab or line break can only be layout.
    (json ? List.of(answer.json().strip().replaceAll("[\t\r\n]", " ")) : lines)
        .forEach(terminal()::result);
  }
}
