package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.cli.console.Terminal;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** Parses the arguments, runs the command they name, and turns any failure into one line. */
@Command(
    name = "holdfast",
    description = "A persistent object store with an online garbage collector.",
    mixinStandardHelpOptions = true,
    versionProvider = HoldfastCommand.Version.class,
    scope = ScopeType.INHERIT,
    sortOptions = false,
    synopsisSubcommandLabel = "COMMAND",
    footer = {"", HoldfastCommand.EXIT_CODES})
final class HoldfastCommand {
  static final String EXIT_CODES = "Exit codes: 0 done, 1 failed, 2 wrong usage.";
  private static final String FIRST_STEPS =
      """

      To try it:
        holdfast serve --demo    starts a server, and prints a link to its console
        holdfast gc demo         in another terminal, collects the demo's garbage

      "holdfast COMMAND --help" lists a command's options. JAVA_HOME chooses the
      Java to run on, and JAVA_OPTS is passed to it.
      """;

  /** The terminal and the environment, which the subcommands take from here. */
  final Shell shell;

  private HoldfastCommand(Shell shell) {
    this.shell = shell;
  }

  /** Returns the exit code. */
  static int run(Shell shell, String... arguments) {
    Terminal terminal = shell.terminal();
    CommandLine line =
        new CommandLine(new HoldfastCommand(shell))
            .addSubcommand(new ServeCommand())
            .addSubcommand(new SignInCommand())
            .addSubcommand(new ServicesCommand())
            .addSubcommand(new ImportCommand())
            .addSubcommand(new ExportCommand())
            .addSubcommand(new QueryCommand())
            .addSubcommand(new HistoryCommand())
            .addSubcommand(new LogCommand())
            .addSubcommand(new UndoCommand())
            .addSubcommand(new TagCommand())
            .addSubcommand(new EraseCommand())
            .addSubcommand(new GcCommand())
            .addSubcommand(new VerifyCommand())
            .addSubcommand(new BackupCommand())
            .addSubcommand(new RestoreCommand())
            .addSubcommand(new SalvageCommand())
            .addSubcommand(new MigrateCommand())
            .addSubcommand(new ModelCommand())
            .addSubcommand(new CommandLine.HelpCommand())
            // A root's name or a token may start with "@".
            .setExpandAtFiles(false)
            .setOut(new PrintWriter(terminal.out(), true, StandardCharsets.UTF_8))
            .setErr(new PrintWriter(terminal.err(), true, StandardCharsets.UTF_8))
            .setParameterExceptionHandler((e, given) -> wrongUsage(terminal, e))
            .setExecutionExceptionHandler((e, command, parsed) -> failed(terminal, e));
    // Set here, since the annotation's footer is inherited by every command.
    line.getCommandSpec().usageMessage().footer(FIRST_STEPS, EXIT_CODES);
    if (arguments.length == 0) {
      line.usage(line.getErr());
      return ExitCode.USAGE;
    }
    return line.execute(arguments);
  }

  private static int wrongUsage(Terminal terminal, ParameterException e) {
    String guess = "";
    if (e instanceof UnmatchedArgumentException unmatched
        && !unmatched.getSuggestions().isEmpty()) {
      guess = " (did you mean " + unmatched.getSuggestions().get(0) + "?)";
    }
    String command = e.getCommandLine().getCommandSpec().qualifiedName();
    // After a mistyped option, the message quotes the JDBC URL that followed it.
    String complaint = String.valueOf(e.getMessage()).replaceAll("(?is)jdbc:.*", "jdbc:...");
    terminal.note("holdfast: " + complaint + guess + "; see \"" + command + " --help\"");
    return ExitCode.USAGE;
  }

  private static int failed(Terminal terminal, Exception e) {
    String advice = "";
    if (e instanceof StoreException refusal && refusal.code() == ErrorCode.UNAUTHORIZED) {
      advice = " (pass --token or set HOLDFAST_TOKEN)";
    }
    terminal.note("holdfast: " + CommandFailure.reason(e) + advice);
    return ExitCode.SOFTWARE;
  }

  /** Takes the version from the jar's manifest. */
  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = HoldfastCommand.class.getPackage().getImplementationVersion();
      return new String[] {
        "holdfast " + Objects.requireNonNullElse(version, "(not packaged)"),
        "Java " + Runtime.version() + " in " + System.getProperty("java.home").replace("%", "%%")
      };
    }
  }
}
