package dev.holdfast.internal.protocol.message.graph;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class PackedGraphsTest {
  private final PackedGraphs reader = new PackedGraphs();

  private static byte[] bytes(Graph graph) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    PackedGraphs.write(graph, out);
    return out.toByteArray();
  }

  private Graph sent(Graph graph) throws IOException {
    return reader.read(new ByteArrayInputStream(bytes(graph)));
  }

  private static StoredObject stored(
      NameDictionary names, long id, String type, Map<String, Value> fields) {
    return new Draft.Encoder(names, reference -> reference instanceof Value.Ref ref ? ref.id() : 0)
        .encode(type, fields)
        .committed(id, 3)
        .packed(names, 3);
  }

  private static Graph graphOf(StoredObject... objects) {
    return new Graph(
        7,
        "epoch",
        OptionalLong.of(2),
        List.of(objects),
        List.of(new Graph.Edge(9, "Room"), new Graph.Edge(4, "")));
  }

  @Test
  void anyRecordArrivesEqualWithOnlyTheNamesThatItUses() throws IOException {
    NameDictionary names = NameDictionary.empty();
    stored(names, 1, "Unsent", Map.of());
    for (int seed = 0; seed < 300; seed++) {
      Samples samples = new Samples(seed, Encoding.CBOR);
      Supplier<Value> references =
          () ->
              samples.oneOf(
                  new Value[] {Value.ref(5), new Value.PeerRef("peer " + samples.text(), 8)});
      Graph graph =
          graphOf(
              stored(names, 1, samples.text(), samples.map(() -> samples.value(0, references))));
      assertThat(new PackedGraphs().read(new ByteArrayInputStream(bytes(graph))))
          .as("seed %d", seed)
          .isEqualTo(graph);
      assertThat(new String(bytes(graph), StandardCharsets.ISO_8859_1)).doesNotContain("Unsent");
    }
  }

  @Test
  void objectsOfOtherDictionariesOrOfNoneTravelToo() throws IOException {
    Graph graph =
        graphOf(
            stored(NameDictionary.empty(), 1, "Room", Map.of("name", Value.of("Lab"))),
            stored(NameDictionary.empty(), 2, "Door", Map.of("to", Value.ref(1))),
            new StoredObject(
                3,
                "Key",
                1,
                Map.of("fits", Value.ref(2), "bits", new Value.Bytes(new byte[200_000]))));
    assertThat(sent(graph)).isEqualTo(graph);
    assertThat(sent(graphOf())).isEqualTo(graphOf());
  }

  @Test
  void anEarlierAnswerKeepsItsNamesWhenTheServiceIsMadeAnew() throws IOException {
    Graph before =
        graphOf(stored(NameDictionary.empty(), 1, "Room", Map.of("name", Value.of("Lab"))));
    Graph after = graphOf(stored(NameDictionary.empty(), 1, "Door", Map.of("width", Value.of(2))));
    Graph first = sent(before);
    assertThat(sent(after)).isEqualTo(after);
    assertThat(first).isEqualTo(before);
  }

  @Test
  void aCutAnswerIsLostAndNeverAShorterGraph() throws IOException {
    byte[] whole =
        bytes(graphOf(stored(NameDictionary.empty(), 1, "Room", Map.of("name", Value.of("Lab")))));
    for (int length = 0; length < whole.length; length++) {
      InputStream cut = new ByteArrayInputStream(whole, 0, length);
      assertThatThrownBy(() -> reader.read(cut)).isInstanceOf(EOFException.class);
    }
  }
}
