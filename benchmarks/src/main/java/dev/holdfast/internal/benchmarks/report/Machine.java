package dev.holdfast.internal.benchmarks.report;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The machine and JVM of a run. Figures from different machines are not comparable. */
public record Machine(
    String processor,
    int cores,
    long memoryGigabytes,
    String system,
    String jvm,
    List<String> flags) {

  /** Describes this machine, with the file system of the given directory. */
  public static Machine current(Path directory, List<String> flags) throws IOException {
    long memory =
        ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    return new Machine(
        processorName(),
        Runtime.getRuntime().availableProcessors(),
        Math.round(memory / 0x1p30),
        System.getProperty("os.name") + " on " + Files.getFileStore(directory).type(),
        System.getProperty("java.vm.name") + " " + System.getProperty("java.version"),
        flags);
  }

  String describe() {
    return "%s, %s cores, %s GB; %s; %s with `%s`"
        .formatted(processor, cores, memoryGigabytes, system, jvm, String.join(" ", flags));
  }

  private static String processorName() throws IOException {
    Path info = Path.of("/proc/cpuinfo");
    List<String> lines = Files.isReadable(info) ? Files.readAllLines(info) : List.of();
    return lines.stream()
        .filter(line -> line.startsWith("model name"))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .findFirst()
        .orElse(System.getProperty("os.arch"));
  }
}
