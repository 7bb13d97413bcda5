package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.protocol.message.graph.NewBlob;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Stages a stream as a blob, a few chunks at a time. For one upload, on one thread. */
final class BlobUpload {
  /** Each stage renews the lease, so it need only outlast the slowest upload of a few chunks. */
  private static final Duration LEASE = Duration.ofHours(6);

  private static final int CHUNKS_PER_STAGE = 4;

  private final ObjectService service;
  private final InputStream content;

  /** Unique, since the transaction may have labels of the client and of other uploads. */
  private final String label = "blob-" + UUID.randomUUID();

  private long size;

  BlobUpload(ObjectService service, InputStream content) {
    this.service = service;
    this.content = content;
  }

  /** Adds the blob to a transaction. The chunks of an upload that breaks off become garbage. */
  NewBlob stage(String transaction) throws IOException {
    // A transaction that is over is reported before the client has sent much.
    service.stage(transaction, ChangeSet.EMPTY);
    long id = idIn(service.stage(transaction, stageChunks(transaction).build()));
    return new NewBlob(Long.toString(id), size, null, null);
  }

  /** Commits the blob together with its root or holder, so the collector never sees it unheld. */
  NewBlob commit(@Nullable String root, @Nullable String replica) throws IOException {
    if (root == null && replica == null) {
      throw StoreException.invalid(
          "nothing would keep this blob from the collector; name a root or a replica to hold it,"
              + " or upload it in a transaction");
    }
    if (replica != null) {
      service.fetch(FetchRequest.of(List.of()).withReplica(replica));
    }
    String transaction = service.begin(LEASE).id();
    CommitResult result = null;
    try {
      ChangeSet.Builder last = stageChunks(transaction).replica(replica);
      if (root != null) {
        last.root(root, Value.newRef(label));
      }
      // Bytes are the same in every model.
      result =
          service.commit(
              transaction, last.build().withModel(OptionalInt.of(ChangeSet.ANY_MODEL)), null);
    } finally {
      if (result == null) {
        service.rollback(transaction);
      }
    }
    Long stamp = result.stamp().isPresent() ? result.stamp().getAsLong() : null;
    return new NewBlob(Long.toString(idIn(result.ids())), size, result.seq(), stamp);
  }

  /** Stages the chunks, and returns the changes left to send: the last chunks and the header. */
  private ChangeSet.Builder stageChunks(String transaction) throws IOException {
    List<Value> chunks = new ArrayList<>();
    ChangeSet.Builder changes = ChangeSet.builder();
    for (byte[] data = nextChunk(); data.length > 0; data = nextChunk()) {
      String chunk = label + "-" + chunks.size();
      changes.create(chunk, BlobForm.CHUNK_TYPE, BlobForm.chunk(data));
      chunks.add(Value.newRef(chunk));
      size += data.length;
      if (chunks.size() % CHUNKS_PER_STAGE == 0) {
        service.stage(transaction, changes.build());
        changes = ChangeSet.builder();
      }
    }
    return changes.create(label, BlobForm.TYPE, BlobForm.header(size, chunks));
  }

  private byte[] nextChunk() throws IOException {
    return content.readNBytes(BlobForm.CHUNK_BYTES);
  }

  private long idIn(Map<String, Long> ids) {
    return Objects.requireNonNull(ids.get(label));
  }
}
