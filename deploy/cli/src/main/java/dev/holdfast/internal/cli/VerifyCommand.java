package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.store.Verification;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Parameters;

@Command(
    name = "verify",
    description = "Check checksums, references and counts. Exits 1 on any problem.")
final class VerifyCommand extends ClientCommand {
  @Parameters(paramLabel = "SERVICE", description = "The service to verify.")
  String service = "";

  @Override
  public Integer call() throws InterruptedException {
    ServerApi server = connect();
    ApiAnswer<Verification> answer =
        withProgress(() -> "Verifying " + service, () -> server.verify(service));
    Verification found = answer.message();
    List<String> lines = new ArrayList<>(found.problems());
    String problems = found.ok() ? "no problems" : Text.count(lines.size(), "problem");
    String more = lines.size() >= Verification.MAX_PROBLEMS ? " or more" : "";
    lines.add("Verified " + Text.count(found.objects(), "object") + ": " + problems + more + ".");
    print(answer, lines);
    return found.ok() ? ExitCode.OK : ExitCode.SOFTWARE;
  }
}
