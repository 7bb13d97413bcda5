package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.client.ServerApi;
import dev.holdfast.internal.protocol.message.service.ModelSettings;
import dev.holdfast.internal.store.error.StoreException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "model",
    description = "Show or set the least model version that a program needs to commit.")
final class ModelCommand extends ClientCommand {
  @Parameters(paramLabel = "SERVICE", description = "The service that demands it.")
  String service = "";

  @Option(
      names = "--least",
      paramLabel = "N",
      converter = ModelVersion.class,
      description = "Refuse the commits of programs with a lower version. 0 admits all.")
  @Nullable Integer least;

  @Override
  public Integer call() throws InterruptedException {
    ServerApi server = connect();
    ApiAnswer<ModelSettings> answer =
        least == null
            ? server.model(service)
            : server.demandModel(service, new ModelSettings(least));
    int version = answer.message().leastVersion();
    print(
        answer,
        List.of(
            version == 0
                ? "Programs of any model version can commit to %s.".formatted(service)
                : "Programs need model version %d or later to commit to %s."
                    .formatted(version, service)));
    return ExitCode.OK;
  }

  /** Parses a version, so that a negative number is reported as wrong usage. */
  static final class ModelVersion implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      if (!text.matches("[0-9]{1,10}") || Long.parseLong(text) > Integer.MAX_VALUE) {
        throw new TypeConversionException(
            StoreException.quote(text) + " is no model version; give a whole number, 0 or more");
      }
      return Integer.valueOf(text);
    }
  }
}
