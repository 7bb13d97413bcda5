package dev.holdfast.internal.engine.peer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class RoundTripTest {
  @Test
  void stubsAndPeersComeBack() {
    for (int seed = 0; seed < 200; seed++) {
      Seeded seeded = new Seeded(seed);
      Set<Value.PeerRef> references = new HashSet<>();
      for (String name : seeded.list(seeded::text)) {
        LongStream.of(seeded.ids()).forEach(id -> references.add(new Value.PeerRef(name, id)));
      }
      Peer peer = new Peer(seeded.text(), seeded.text(), seeded.text(), seeded.text(), seeded.id());
      ByteSource in =
          new ByteSource(peer.writeTo(StubSet.of(references).writeTo(new ByteSink())).toArray());

      List<Value.PeerRef> read = new ArrayList<>();
      StubSet.readFrom(in).forEach(read::add);
      assertThat(read).as("seed %d", seed).containsExactlyInAnyOrderElementsOf(references);
      assertThat(Peer.readFrom(in)).as("seed %d", seed).isEqualTo(peer);
      assertThat(in.atEnd()).isTrue();
    }
  }
}
