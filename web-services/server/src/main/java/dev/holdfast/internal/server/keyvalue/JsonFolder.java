package dev.holdfast.internal.server.keyvalue;

import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The records of one kind in a {@link KeyValueStore}, in JSON. Thread-safe. */
public record JsonFolder<T>(KeyValueStore keyValues, String folder, MessageCodec<T> codec) {
  private static final System.Logger LOG = System.getLogger(JsonFolder.class.getName());
  private static final Pattern NAME = Pattern.compile("[a-z0-9-]{1,100}");

  public List<String> names() {
    return keyValues.names(folder);
  }

  /** The name may be any text. A damaged record is logged, and counts as absent. */
  public Optional<T> find(String name) {
    return NAME.matcher(name).matches()
        ? keyValues.find(folder, name).flatMap(json -> decode(name, json))
        : Optional.empty();
  }

  /** Returns the records by name, in ascending order. */
  public Map<String, T> all() {
    Map<String, T> all = new TreeMap<>();
    names().forEach(name -> find(name).ifPresent(record -> all.put(name, record)));
    return all;
  }

  public void put(String name, T record) {
    keyValues.put(folder, name, Encoding.JSON.toBytes(codec, record));
  }

  public boolean remove(String name) {
    return NAME.matcher(name).matches() && keyValues.remove(folder, name);
  }

  private Optional<T> decode(String name, byte[] json) {
    try {
      return Optional.of(Encoding.JSON.readAnswer(codec, new ByteArrayInputStream(json)));
    } catch (IOException | StoreException e) {
      LOG.log(
          System.Logger.Level.WARNING,
          "the record " + folder + "/" + name + " is damaged, and is ignored");
      return Optional.empty();
    }
  }
}
