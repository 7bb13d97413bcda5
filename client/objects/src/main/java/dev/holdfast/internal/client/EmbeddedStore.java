package dev.holdfast.internal.client;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.protocol.file.OutputFile;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.LongSupplier;

/** A store whose engine runs in this process. Thread-safe. */
final class EmbeddedStore extends WorkspaceStore {
  private final ObjectStore engine;

  EmbeddedStore(Session session, Mapping mapping, ObjectStore engine, LongSupplier collector) {
    super(session, mapping, collector);
    this.engine = engine;
  }

  @Override
  public void backUp(Path file) {
    writeFile(file, engine::backUp);
  }

  @Override
  public void export(Path file) {
    writeFile(
        file,
        out -> {
          try (Snapshot snapshot = engine.snapshot()) {
            GraphFiles.export(snapshot, out);
          }
        });
  }

  @Override
  public List<String> verify() {
    return ClientFailures.translating(() -> engine.verify().problems());
  }

  private static void writeFile(Path file, OutputFile.Content content) {
    try {
      OutputFile.write(file, content);
    } catch (IOException e) {
      throw new HoldfastException("cannot write " + file + ": " + e, e);
    } catch (StoreException e) {
      throw ClientFailures.translate(e);
    }
  }
}
