package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.protocol.message.access.SignInCode;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

@Command(
    name = "sign-in",
    description = "Print a link that signs in to the console once, within an hour.")
final class SignInCommand extends ClientCommand {
  @Override
  public Integer call() throws InterruptedException {
    ServerApi server = connect();
    ApiAnswer<SignInCode> answer = server.signInCode();
    print(answer, List.of(server.linkOf(answer.message())));
    return ExitCode.OK;
  }
}
