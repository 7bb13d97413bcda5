package dev.holdfast.internal.xodus;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.env.StoreConfig;
import jetbrains.exodus.log.Log;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class XodusDatabaseTest {
  @Test
  void closingTakesItsPagesOutOfTheSharedCache(@TempDir Path directory) throws IOException {
    XodusDatabase database = XodusDatabase.open(directory, new DiskCalls());
    Log log = database.environment().getLog();
    database
        .environment()
        .executeInTransaction(
            transaction ->
                database
                    .environment()
                    .openStore("pages", StoreConfig.WITHOUT_DUPLICATES, transaction)
                    .put(
                        transaction,
                        new ArrayByteIterable(new byte[1]),
                        new ArrayByteIterable(new byte[100_000])));
    log.getCachedPage(0);
    assertThat(log.cache.getCachedPage(log, 0)).isNotNull();

    database.close();

    assertThat(log.cache.getCachedPage(log, 0)).isNull();
  }
}
