package dev.holdfast.internal.federation.cycles;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.testing.Seeded;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** What services send each other. */
class RoundTripTest {
  private static final int SEEDS = 200;

  @Test
  void messageComesBack() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Seeded s = new Seeded(seed);
      MessageTopic topic = MessageTopic.values()[seed % MessageTopic.values().length];
      Message message = new Message(topic, Long.toHexString(s.number()), s.text(), s.bytes());
      assertThat(Message.decode(message.encode()))
          .as("seed %d", seed)
          .usingRecursiveComparison()
          .isEqualTo(message);
    }
  }

  @Test
  void inquiryAndLinksComeBack() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Seeded s = new Seeded(seed);
      CycleSearch search = new CycleSearch(s.text(), s.flag(), s.flag() ? null : place(s));
      Set<PeerLink> links = new LinkedHashSet<>(s.list(() -> link(s)));
      ByteSource in = new ByteSource(search.begin().putList(links, PeerLink::writeTo).toArray());

      assertThat(CycleSearch.readFrom(in)).as("seed %d", seed).isEqualTo(search);
      assertThat(PeerLink.readAll(in)).as("seed %d", seed).containsExactlyElementsOf(links);
      assertThat(in.atEnd()).isTrue();
    }
  }

  @Test
  void placeWithAnIdThatNoServiceGivesIsMalformed() {
    for (long id : new long[] {-1, IdSet.ID_LIMIT}) {
      ByteSource in = new ByteSource(new GlobalId("a", id).writeTo(new ByteSink()).toArray());
      assertThatThrownBy(() -> GlobalId.readFrom(in)).hasMessageContaining("an id is out of range");
    }
  }

  @Test
  void summaryComesBack() {
    for (int seed = 0; seed < SEEDS; seed++) {
      Seeded s = new Seeded(seed);
      Summary summary = new Summary();
      summary.services.addAll(s.list(s::text));
      s.list(() -> link(s)).forEach(link -> summary.scions.put(link, s.id()));
      s.list(() -> link(s)).forEach(link -> summary.stubs.put(link, s.id()));
      for (GlobalId from : s.list(() -> place(s))) {
        s.list(() -> place(s)).forEach(to -> summary.addEdge(from, to));
      }
      ByteSource in = new ByteSource(summary.writeTo(new ByteSink()).toArray());
      Summary read = Summary.readFrom(in);

      assertThat(List.of(read.services, read.scions, read.stubs, read.edges))
          .as("seed %d", seed)
          .isEqualTo(List.of(summary.services, summary.scions, summary.stubs, summary.edges));
      assertThat(in.atEnd()).isTrue();
    }
  }

  private static PeerLink link(Seeded s) {
    return new PeerLink(s.text(), place(s));
  }

  private static GlobalId place(Seeded s) {
    return new GlobalId(s.text(), s.id());
  }
}
