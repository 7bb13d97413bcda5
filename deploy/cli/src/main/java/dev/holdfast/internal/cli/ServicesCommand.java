package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.client.ApiAnswer;
import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.message.service.MigrationProgress;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.protocol.message.service.ServiceList;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

@Command(name = "services", description = "List the server's services.")
final class ServicesCommand extends ClientCommand {
  @Override
  public Integer call() throws InterruptedException {
    ApiAnswer<ServiceList> answer = connect().services();
    List<ServiceDescription> services = answer.message().services();
    if (services.isEmpty() && !json) {
      terminal().note("No services yet; \"holdfast import SERVICE FILE\" makes one.");
    } else {
      print(answer, table(services));
    }
    return ExitCode.OK;
  }

  private static List<String> table(List<ServiceDescription> services) {
    int width =
        Math.max(4, services.stream().mapToInt(service -> service.name().length()).max().orElse(0));
    String row = "%-" + width + "s  %-8s  %13s  %11s  %10s  %s";
    List<String> lines = new ArrayList<>();
    lines.add(row.formatted("NAME", "STORAGE", "OBJECTS", "SEQ", "SIZE", "STATE"));
    for (ServiceDescription service : services) {
      lines.add(
          row.formatted(
              service.name(),
              service.storage(),
              cell(service.objects(), Text::number),
              cell(service.seq(), Text::number),
              cell(service.bytes(), Text::bytes),
              state(service)));
    }
    return lines;
  }

  private static String state(ServiceDescription service) {
    MigrationProgress migration = service.migration();
    if (migration == null || migration.phase().equals(MigrationProgress.DONE)) {
      return service.state() + (service.error() == null ? "" : ": " + service.error());
    }
    return service.state()
        + "; "
        + Objects.requireNonNullElse(migration.error(), "migrating to " + migration.storage());
  }

  private static String cell(@Nullable Long figure, LongFunction<String> format) {
    return figure == null ? "-" : format.apply(figure);
  }
}
