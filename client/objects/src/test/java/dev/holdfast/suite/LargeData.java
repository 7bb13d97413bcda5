package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Blob;
import dev.holdfast.Holdfast;
import dev.holdfast.Persistent;
import dev.holdfast.PersistentList;
import dev.holdfast.PersistentSet;
import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.xodus.XodusStorage;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;

/**
 * A program whose data is larger than its heap. It takes the megabytes of a blob to store, read and
 * collect, or 0 to read an {@link Archive}; and then a directory, or else a URL and a token.
 */
public final class LargeData {
  static final int ROWS = 60_000;

  record Row(int number, String text) {
    static Row of(int number) {
      return new Row(number, "x".repeat(1_000));
    }
  }

  @Persistent
  static class Visitor {}

  @Persistent
  static class Archive {
    final List<Row> rows = new PersistentList<>();
    final List<Object> elements = new ArrayList<>();
    final Set<Object> set = new PersistentSet<>();
  }

  private LargeData() {}

  public static void main(String[] arguments) throws IOException {
    long size = Long.parseLong(arguments[0]) << 20;
    if (size > 0) {
      storeReadAndCollectBlob(size, arguments);
    } else {
      try (Holdfast store = open(arguments)) {
        store.read(ws -> check(ws.root("archive", Archive.class)));
      }
    }
  }

  private static Holdfast open(String[] arguments) {
    return arguments.length == 2
        ? Holdfast.open(Path.of(arguments[1]))
        : Holdfast.connect(URI.create(arguments[1]), arguments[2]);
  }

  private static Archive check(Archive archive) {
    int next = 0;
    for (Row row : archive.rows) {
      assertThat(row.number()).isEqualTo(next++);
    }
    assertThat(next).isEqualTo(ROWS);
    assertThat(archive.elements).isNotEmpty().allMatch(archive.set::contains);
    return archive;
  }

  private static void storeReadAndCollectBlob(long size, String[] arguments) throws IOException {
    CheckedInputStream source = new CheckedInputStream(noise(size), new CRC32C());
    try (Holdfast store = open(arguments)) {
      long start = System.nanoTime();
      store.write(ws -> ws.setRoot("blob", Blob.of(source)));
      report("stored", start);
      assertThat(store.collectGarbage()).isZero();
    }
    if (arguments.length == 2) {
      XodusStorage storage = XodusStorage.open(Path.of(arguments[1]));
      try (Engine engine = Engine.open(storage, ServiceInfo.DEFAULT_PARTITION_SIZE)) {
        assertThat(engine.verify().problems()).isEmpty();
      }
    }
    try (Holdfast store = open(arguments)) {
      long start = System.nanoTime();
      InputStream in = store.read(ws -> ws.root("blob", Blob.class).open());
      CheckedInputStream copy = new CheckedInputStream(in, new CRC32C());
      assertThat(copy.transferTo(OutputStream.nullOutputStream())).isEqualTo(size);
      assertThat(copy.getChecksum().getValue()).isEqualTo(source.getChecksum().getValue());
      report("read", start);
      store.write(ws -> ws.setRoot("blob", null));
    }
    try (Holdfast store = open(arguments)) {
      assertThat(store.collectGarbage()).isEqualTo(size / BlobForm.CHUNK_BYTES + 1);
    }
  }

  private static void report(String what, long start) {
    System.out.println("blob " + what + " in " + (System.nanoTime() - start) / 1_000_000 + " ms");
  }

  private static InputStream noise(long size) {
    SplittableRandom random = new SplittableRandom(size);
    return new InputStream() {
      private long left = size;

      @Override
      public int read() {
        return left-- > 0 ? random.nextInt(256) : -1;
      }

      @Override
      public int read(byte[] target, int offset, int length) {
        byte[] bytes = new byte[(int) Math.min(length, Math.max(left, 0))];
        random.nextBytes(bytes);
        System.arraycopy(bytes, 0, target, offset, bytes.length);
        left -= bytes.length;
        return bytes.length == 0 && length > 0 ? -1 : bytes.length;
      }
    };
  }
}
