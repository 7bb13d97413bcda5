package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The figures in the manual: requests between services to reclaim a ring with one object in each.
 */
class MessageCountTest {

  @ParameterizedTest
  @CsvSource({
    "CUTS, 3, 0, true, 6", "ALGEBRA, 3, 0, true, 6", "BACKTRACE, 3, 0, true, 6",
    "CUTS, 10, 0, true, 27", "ALGEBRA, 10, 0, true, 27", "BACKTRACE, 10, 0, true, 27",
    "CUTS, 3, 7, true, 13", "ALGEBRA, 3, 7, true, 6", "BACKTRACE, 3, 7, true, 6",
    "CUTS, 10, 0, false, 99", "ALGEBRA, 10, 0, false, 99", "BACKTRACE, 10, 0, false, 135"
  })
  void ringTakes(
      CycleSearchResult.Method method,
      int size,
      int bystanders,
      boolean allArePeers,
      int messages) {
    SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
    Mutator mutator = new Mutator(network);
    List<SimulatedMember> sites =
        IntStream.range(0, size + bystanders)
            .mapToObj(i -> network.addService(Character.toString('A' + i)))
            .toList();
    List<OwnedId> ring = sites.stream().limit(size).map(mutator::create).toList();
    for (int i = 0; i < size; i++) {
      SimulatedMember site = sites.get(i);
      OwnedId next = ring.get((i + 1) % size);
      sites.stream()
          .filter(other -> other != site && (allArePeers || other == next.site()))
          .forEach(other -> network.introduce(site, other.toString()));
      mutator.set(site, ring.get(i).id(), "next", next);
    }
    network.messages().clear();

    CycleSearchResult found = sites.get(0).member().cycles().detect(method, OptionalLong.empty());

    assertThat(found.reclaimed()).isEqualTo(size);
    assertThat(network.messages().size())
        .as("%s %d %d %s", method, size, bystanders, allArePeers)
        .isEqualTo(messages);
  }
}
