package dev.holdfast.internal.xodus;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.conformance.StorageModel;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Records that were written in bulk, and all that can happen to them afterwards. */
class BlockTest {
  private final StorageModel model = new StorageModel();

  @TempDir Path directory;

  @Test
  void aDirectoryKeepsTheFirstLayoutUntilItHasABlock() throws IOException {
    try (XodusStorage storage = XodusStorage.open(directory)) {
      storage.write(model.apply(run(new WriteBatch(), 0, 10, 1, 50)));
      assertThat(directory.resolve("layout")).hasContent("holdfast-xodus 1");

      storage.write(model.apply(run(new WriteBatch(), 5, 200, 1, 60)));
      assertThat(directory.resolve("layout")).hasContent("holdfast-xodus 2");
      model.check(storage);
    }
    try (XodusStorage storage = XodusStorage.open(directory)) {
      model.check(storage);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void loadsSweepsAndSmallChangesAgreeWithAPlainModel(int seed) {
    Random random = new Random(seed);
    try (XodusStorage storage = XodusStorage.open(directory)) {
      for (int step = 0; step < 60; step++) {
        int from = random.nextInt(9_000);
        int to = from + (random.nextBoolean() ? random.nextInt(8_000) : random.nextInt(70));
        WriteBatch batch = new WriteBatch();
        if (random.nextBoolean()) {
          run(batch, from, to, 1 + random.nextInt(3), new int[] {3, 100, 100, 300, 600}[step % 5]);
        } else {
          int gap = 1 << random.nextInt(10);
          IntStream.range(from, to).filter(id -> id / gap % 2 == 0).forEach(batch::deleteRecord);
        }
        storage.write(model.apply(batch));
        model.check(storage);
        if (step % 10 == 0) {
          storage.compact();
        }
      }
    }
  }

  @Test
  void aRecordThatWasLentStaysAsItIs() {
    List<Runnable> checks = new ArrayList<>();
    try (XodusStorage storage = XodusStorage.open(directory)) {
      storage.write(run(new WriteBatch(), 0, 100, 1, 100));
      storage.scanRecords(
          0,
          100,
          new PersistenceManager.RecordVisitor() {
            @Override
            public boolean visit(long id, byte[] record) {
              return visitShared(id, record, 0, record.length);
            }

            @Override
            public boolean visitShared(long id, byte[] array, int offset, int length) {
              return checks.add(
                  () ->
                      assertThat(Arrays.copyOfRange(array, offset, offset + length))
                          .isEqualTo(StorageModel.bytes(id, 100)));
            }
          });
      for (int round = 0; round < 50; round++) {
        storage.write(run(new WriteBatch(), 0, 1 + round * 7, 1, 101));
        storage.compact();
      }
    }

    assertThat(checks).hasSize(100).allSatisfy(Runnable::run);
  }

  private static WriteBatch run(WriteBatch batch, int from, int to, int stride, int bytes) {
    for (int id = from; id < to; id += stride) {
      batch.putRecord(id, StorageModel.bytes(id, bytes));
    }
    return batch;
  }
}
