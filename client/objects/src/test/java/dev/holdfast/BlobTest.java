package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlobTest {
  private static final int CHUNK = BlobForm.CHUNK_BYTES;

  @Persistent
  static class Film {
    Blob reel;
    List<Film> extras = new ArrayList<>();

    Film(Blob reel) {
      this.reel = reel;
    }
  }

  private final CountedStore stored = new CountedStore();
  private final byte[] content = bytes(3 * CHUNK + 17);

  @AfterEach
  void close() {
    stored.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 65_535, 65_536, CHUNK, CHUNK + 1, 20 * CHUNK})
  void everySourceComesBackBeforeAndAfterItIsStored(int size, @TempDir Path directory)
      throws IOException {
    byte[] bytes = bytes(size);
    Path file = Files.write(directory.resolve("file"), bytes);
    byte[] lent = bytes.clone();
    List<Blob> blobs =
        List.of(Blob.of(lent), Blob.of(file), Blob.of(new ByteArrayInputStream(bytes)));
    Arrays.fill(lent, (byte) 0);
    Files.delete(file);
    for (Blob blob : blobs) {
      assertThat(blob.bytes()).isEqualTo(bytes);
      store(blob);
      assertThat(blob.bytes()).isEqualTo(bytes);
      stored.reopen();
      assertThat(reel().size()).isEqualTo(size);
      assertThat(reel().bytes()).isEqualTo(bytes);
    }
  }

  @Test
  void readingFromAnOffsetFetchesOnlyTheChunkThere() throws IOException {
    store(Blob.of(content));
    stored.reopen();
    try (InputStream in = reel().open(CHUNK + 5)) {
      assertThat(in.read()).isEqualTo(content[CHUNK + 5] & 0xFF);
      in.skipNBytes(2 * CHUNK);
      assertThat(in.readAllBytes())
          .isEqualTo(Arrays.copyOfRange(content, 3 * CHUNK + 6, content.length));
    }
    assertThat(chunksFetched()).isEqualTo(2);
    assertThat(reel().open(content.length).read()).isEqualTo(-1);
    assertThatThrownBy(() -> reel().open(content.length + 1))
        .hasMessageContaining("outside this blob");
  }

  @Test
  void noPlanFetchesChunksAndNoCacheKeepsThem() {
    Film film = new Film(Blob.of(content));
    Stream.generate(() -> new Film(null)).limit(50).forEach(film.extras::add);
    stored.store.write(ws -> ws.setRoot("film", film));
    for (FetchPlan plan : List.of(FetchPlan.whole(), FetchPlan.one(), FetchPlan.adaptive())) {
      stored.reopen(Options.defaults().withFetchPlan(plan));
      stored.store.read(
          ws -> {
            Film it = ws.root("film", Film.class);
            it.reel.open();
            return assertThat(it.extras).allMatch(extra -> extra.reel == null);
          });
      assertThat(chunksFetched()).isZero();
    }
    reel().bytes();
    reel().bytes();
    assertThat(chunksFetched()).isEqualTo(8);
  }

  @Test
  void theServiceReadsNoChunkForAnOwnerOrAHeader() {
    store(Blob.of(content));
    stored.reopen();
    long before = stored.storage.recordsRead();
    assertThat(reel().size()).isEqualTo(content.length);
    assertThat(stored.storage.recordsRead() - before).as("roots, film and header").isEqualTo(3);
  }

  @Test
  void aStreamSurvivesItsWriteRunningAgain() {
    InputStream in = new ByteArrayInputStream(content);
    writeTwice(ws -> ws.setRoot("film", new Film(Blob.of(in))));
    stored.reopen();
    assertThat(reel().bytes()).isEqualTo(content);
  }

  private static ZipInputStream zipOfTwoEntries() throws IOException {
    ByteArrayOutputStream archive = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(archive)) {
      for (int i = 1; i <= 2; i++) {
        zip.putNextEntry(new ZipEntry("entry " + i));
        zip.write(i);
      }
    }
    return new ZipInputStream(new ByteArrayInputStream(archive.toByteArray()));
  }

  @Test
  void aStreamThatHasMovedOnIsRefusedRatherThanGivenTheEarlierBlob() throws IOException {
    ZipInputStream zip = zipOfTwoEntries();
    Consumer<Workspace> storeNextEntry =
        ws -> {
          assertThatCode(zip::getNextEntry).doesNotThrowAnyException();
          ws.setRoot("entry", Blob.of(zip));
        };
    assertThatThrownBy(() -> writeTwice(storeNextEntry))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("make the blob before write()");
  }

  @Test
  void aStreamThatEndsSeveralTimesGivesABlobEachTime() throws IOException {
    ZipInputStream zip = zipOfTwoEntries();
    writeTwice(
        ws -> {
          for (String name : List.of("one", "two")) {
            assertThatCode(zip::getNextEntry).doesNotThrowAnyException();
            ws.setRoot(name, Blob.of(zip));
          }
        });
    assertThat(stored.store.<byte[]>read(ws -> ws.root("one", Blob.class).bytes()))
        .containsExactly(1);
    assertThat(stored.store.<byte[]>read(ws -> ws.root("two", Blob.class).bytes()))
        .containsExactly(2);
  }

  @Test
  void aNewWrapperAroundASpentStreamIsRefusedRatherThanStoredEmpty() {
    InputStream in = new ByteArrayInputStream(content);
    assertThatThrownBy(
            () -> writeTwice(ws -> ws.setRoot("film", Blob.of(new BufferedInputStream(in)))))
        .hasMessageContaining("make the blob before write()");
  }

  @Test
  void aStreamThatFailsOrAMissingFileIsNamed(@TempDir Path directory) throws IOException {
    InputStream closed = InputStream.nullInputStream();
    closed.close();
    assertThatThrownBy(
            () -> Blob.of(new SequenceInputStream(new ByteArrayInputStream(content), closed)))
        .isInstanceOf(HoldfastException.class)
        .hasCauseInstanceOf(IOException.class);
    assertThatThrownBy(() -> Blob.of(directory.resolve("missing"))).hasMessageContaining("missing");
  }

  @Test
  void chunksGoWithTheirOwnerButNotWhileAStreamIsOpen() throws Exception {
    store(Blob.of(content));
    stored.reopen();
    InputStream in = reel().open();
    stored.store.write(ws -> ws.setRoot("film", null));
    System.gc();
    stored.store.collectGarbage();
    stored.store.collectGarbage();
    FutureTask<byte[]> elsewhere = new FutureTask<>(in::readAllBytes);
    new Thread(elsewhere).start();
    assertThat(elsewhere.get()).isEqualTo(content);
    assertThat(stored.survivors()).isZero();
  }

  @Test
  void aBlobIsExportedWithItsOwnerInTheDocumentedForm() throws IOException {
    store(Blob.of(content));
    try (CountedStore copy = stored.exportedAndImported()) {
      assertThat(copy.store.<byte[]>read(ws -> ws.root("film", Film.class).reel.bytes()))
          .isEqualTo(content);
      StoredObject header = copy.record(copy.rootRecord("film").fields().get("reel"));
      List<Value> chunks = BlobForm.of(header).chunks().stream().map(Value::ref).toList();
      assertThat(header.fields()).isEqualTo(BlobForm.header(content.length, chunks));
      assertThat(copy.record(chunks.get(0)).type()).isEqualTo("holdfast.Chunk");
    }
  }

  @Test
  void aHeaderThatDoesNotFitItsChunksIsAnErrorAndNeverOtherBytes() {
    store(Blob.of(content));
    long id = ((Value.Ref) stored.rootRecord("film").fields().get("reel")).id();
    for (long size : new long[] {content.length - 1, CHUNK}) {
      Update update = Update.of(id, Condition.ALWAYS).withSet("size", Value.of(size));
      stored.engine.commit(ChangeSet.builder().update(update).build());
      assertThatThrownBy(() -> stored.store.read(ws -> ws.root("film", Film.class).reel.bytes()))
          .isInstanceOf(HoldfastException.class)
          .hasMessageContaining("malformed");
    }
  }

  /** Has the first attempt conflict. */
  private void writeTwice(Consumer<Workspace> work) {
    AtomicInteger attempts = new AtomicInteger();
    stored.store.write(
        ws -> {
          ws.rootNames();
          work.accept(ws);
          if (attempts.incrementAndGet() == 1) {
            stored.engine.commit(ChangeSet.builder().root("other", Value.of(1)).build());
          }
        });
    assertThat(attempts).hasValue(2);
  }

  private void store(Blob blob) {
    stored.store.write(ws -> ws.setRoot("film", new Film(blob)));
  }

  private Blob reel() {
    return stored.store.read(ws -> ws.root("film", Film.class).reel);
  }

  private long chunksFetched() {
    return stored.fetched.stream().filter(it -> it.type().equals(BlobForm.CHUNK_TYPE)).count();
  }

  private static byte[] bytes(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }
}
