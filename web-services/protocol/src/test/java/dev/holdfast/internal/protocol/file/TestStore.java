package dev.holdfast.internal.protocol.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A real engine in memory, which notes the calls that an import makes. */
final class TestStore implements AutoCloseable {
  final ObjectStore store = Engine.open(new SimulatedStorage(), 64);
  final List<String> calls = new ArrayList<>();
  final List<Integer> stagedObjects = new ArrayList<>();

  final ObjectService watched =
      (ObjectService)
          Proxy.newProxyInstance(
              getClass().getClassLoader(),
              new Class<?>[] {ObjectService.class},
              (proxy, method, arguments) -> {
                calls.add(method.getName());
                if (method.getName().equals("stage")) {
                  stagedObjects.add(((ChangeSet) arguments[1]).create().size());
                }
                try {
                  return method.invoke(store, arguments);
                } catch (InvocationTargetException e) {
                  throw e.getCause();
                }
              });

  ImportResult importGraph(byte[] file) throws IOException {
    return GraphFiles.importInto(watched, new ByteArrayInputStream(file));
  }

  ImportResult importGraph(String file) throws IOException {
    return importGraph(file.getBytes(UTF_8));
  }

  String exportGraph() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (Snapshot snapshot = store.snapshot()) {
      GraphFiles.export(snapshot, file);
    }
    return file.toString(UTF_8);
  }

  ImportResult importDocument(String json) throws IOException {
    return Documents.importInto(
        watched,
        "doc",
        new ByteArrayInputStream(json.getBytes(UTF_8)),
        ImportedIndexes.none(),
        HeapPool.ofHeap().share());
  }

  String exportDocument(String root) throws IOException {
    ByteArrayOutputStream json = new ByteArrayOutputStream();
    try (Snapshot snapshot = store.snapshot()) {
      Documents.export(snapshot, root, json);
    }
    return json.toString(UTF_8).strip();
  }

  /** What the roots reach, with ids replaced by breadth-first positions, for comparing stores. */
  List<Object> shape() {
    List<StoredObject> objects =
        store
            .fetch(FetchRequest.of(0).withDepth(FetchRequest.ALL).withLimit(Limits.FETCH_OBJECTS))
            .objects();
    Map<Long, Integer> positions = new HashMap<>();
    objects.forEach(object -> positions.put(object.id(), positions.size()));
    return objects.stream()
        .<Object>map(
            object ->
                List.of(object.type(), renumbered(new Value.Struct(object.fields()), positions)))
        .toList();
  }

  private static Value renumbered(Value value, Map<Long, Integer> positions) {
    if (value instanceof Value.Array array) {
      return new Value.Array(
          array.elements().stream().map(element -> renumbered(element, positions)).toList());
    }
    if (value instanceof Value.Struct struct) {
      Map<String, Value> members = new HashMap<>(struct.members());
      members.replaceAll((key, member) -> renumbered(member, positions));
      return new Value.Struct(members);
    }
    return value instanceof Value.Ref ref ? Value.ref(positions.get(ref.id())) : value;
  }

  void assertUntouched() {
    assertThat(store.info().seq()).isZero();
    assertThat(store.info().objects()).isZero();
    assertThat(Collections.frequency(calls, "rollback"))
        .isEqualTo(Collections.frequency(calls, "begin"));
  }

  @Override
  public void close() {
    store.close();
  }
}
