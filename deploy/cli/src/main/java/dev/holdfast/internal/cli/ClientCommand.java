package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.Reply;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.client.Target;
import dev.holdfast.internal.cli.console.Terminal;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What the commands that talk to a server have in common. */
abstract class ClientCommand implements Callable<Integer> {
  final Terminal terminal;
  private final Shell shell;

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

  ClientCommand(Shell shell) {
    this.shell = shell;
    this.terminal = shell.terminal();
  }

  final ServerApi connect() throws InterruptedException {
    return new ServerApi(
        Target.find(
            url == null ? shell.variable("HOLDFAST_URL").orElse(null) : url,
            token == null ? shell.variable("HOLDFAST_TOKEN").orElse(null) : token,
            shell.localServers(),
            terminal));
  }

  /** Prints the answer as it came if that was asked for, and otherwise the lines. */
  final void print(Reply<?> reply, List<String> lines) {
    // In JSON a raw tab or line break can only be layout.
    (json ? List.of(reply.json().strip().replaceAll("[\t\r\n]", " ")) : lines)
        .forEach(terminal::result);
  }
}
