package dev.holdfast.internal.benchmarks.report;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The input of a report. Immutable. Its JSON also has the medians, spreads and verdicts, which are
 * computed again when it is read.
 *
 * @param notes remarks for the reader, such as which peer fell back to a smaller size
 */
public record Results(Machine machine, List<String> notes, List<Series> series) {
  public static Results none(Machine machine) {
    return new Results(machine, List.of(), List.of());
  }

  public static Results read(Path file) throws IOException {
    try {
      return new ObjectMapper().readValue(file.toFile(), Results.class);
    } catch (IOException e) {
      throw new IOException("cannot read the results in " + file + ": " + e.getMessage(), e);
    }
  }

  public void write(Path file) throws IOException {
    new ObjectMapper().writerWithDefaultPrettyPrinter().writeValue(file.toFile(), this);
  }

  /** Returns these results with the values of one more round. */
  public Results plus(List<Series> more) {
    return new Results(machine, notes, combine(more, Series::followedBy));
  }

  public Results withNote(String note) {
    return new Results(
        machine, Stream.concat(notes.stream(), Stream.of(note)).distinct().toList(), series);
  }

  /** Merges in a later run, whose figures replace those of the same work and size. */
  public Results updatedBy(Results later) {
    if (!machine.equals(later.machine)) {
      throw new IllegalArgumentException(
          "cannot merge runs whose figures do not compare: one had %s, and another %s"
              .formatted(machine.describe(), later.machine.describe()));
    }
    return new Results(
        machine,
        Stream.concat(notes.stream(), later.notes.stream()).distinct().toList(),
        combine(later.series, (old, fresh) -> fresh));
  }

  @JsonProperty(access = JsonProperty.Access.READ_ONLY)
  public List<Verdict> verdicts() {
    return Targets.ALL.stream().flatMap(target -> target.judge(series).stream()).toList();
  }

  /** The verdicts of the targets that have an aim, by target. */
  Map<Target, List<Verdict>> summary() {
    return verdicts().stream()
        .filter(verdict -> verdict.target().aim() != null)
        .collect(Collectors.groupingBy(Verdict::target, LinkedHashMap::new, Collectors.toList()));
  }

  private List<Series> combine(List<Series> more, BinaryOperator<Series> clash) {
    Map<List<Object>, Series> all = new LinkedHashMap<>();
    Stream.concat(series.stream(), more.stream()).forEach(it -> all.merge(it.key(), it, clash));
    return List.copyOf(all.values());
  }
}
