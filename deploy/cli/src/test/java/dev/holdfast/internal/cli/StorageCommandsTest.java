package dev.holdfast.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.message.service.MigrationProgress;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StorageCommandsTest extends CommandTest {
  private static final String SHOP =
      "{\"name\":\"shop\",\"storage\":\"%s\",\"state\":\"open\",\"seq\":7,\"epoch\":\"e\",\"objects\":1200,\"bytes\":0,\"partitionSize\":64}";

  @BeforeEach
  void aim() {
    variables.put("HOLDFAST_URL", server.url().toString());
    variables.put("HOLDFAST_TOKEN", "token");
  }

  @Test
  void backupReplacesAFileOnlyWithAWholeOne() throws Exception {
    Path file =
        Files.writeString(Files.createDirectory(directory.resolve("to")).resolve("b"), "old");
    byte[] whole = backup();
    List<byte[]> broken = new ArrayList<>();
    for (int at : new int[] {5, whole.length - 45, whole.length - 1}) {
      broken.add(Arrays.copyOf(whole, at));
      broken.add(whole.clone());
      broken.get(broken.size() - 1)[at] ^= 1;
    }
    broken.forEach(bytes -> server.download("GET /services/shop/backup", bytes));
    server.download("GET /services/shop/backup", whole);

    for (int i = 0; i < broken.size(); i++) {
      assertOneLine(run("backup", "shop", file.toString()), 1, "the backup came cut or damaged");
      assertThat(file).hasContent("old");
    }

    assertThat(run("backup", "shop", file.toString()))
        .isEqualTo(new Outcome(0, "Backed up 1,200 objects as of commit 7 to " + file + ".\n", ""));
    assertThat(file).hasBinaryContent(whole);
    assertThat(file.getParent().toFile().list()).containsExactly("b");
  }

  @Test
  void restoreNamesTheStorageAndSendsNothingForAMissingFile() throws IOException {
    Path file = directory.resolve("b");
    assertOneLine(run("restore", "shop", file.toString()), 1, "no such file");
    assertThat(server.requests).isEmpty();
    Files.writeString(file, "backup");
    server.answer("POST /services/shop/restore?storage=h2", 201, SHOP.formatted("h2"));

    assertThat(run("restore", "shop", file.toString(), "--storage", "h2").out())
        .startsWith("Restored 1,200 objects as of commit 7 into the new service shop on h2 in ");
  }

  @Test
  void migrateSaysWhatItDid() {
    server.answer("GET /services/shop", 200, SHOP.formatted("xodus"));
    server.answer("GET /services/shop", 200, SHOP.formatted("h2"));
    server.answer("POST /services/shop/migrate", 200, SHOP.formatted("h2"));

    assertThat(run("migrate", "shop", "--to", "h2").out())
        .startsWith("Moved shop with 1,200 objects from xodus to h2 in ");
    assertThat(run("migrate", "shop", "--to", "h2").out())
        .isEqualTo("The service shop is on h2 already.\n");
    assertOneLine(run("migrate", "shop"), 2, "--to");
    assertThat(MigrateCommand.describe(new MigrationProgress("h2", "copying", 4_096, 68_311, null)))
        .isEqualTo("Copying: 4,096 of 68,311 objects");
  }

  @Test
  void mistypedDatabaseOptionDoesNotShowThePassword() {
    Outcome outcome = run("serve", "--databse", "jdbc:postgresql://db/x?password=it's secret");

    assertOneLine(outcome, 2, "did you mean --data");
    assertThat(outcome.err()).doesNotContain("secret");
  }

  /** Anything, followed by an end frame. */
  private static byte[] backup() throws NoSuchAlgorithmException {
    int end = 100_000;
    ByteBuffer file = ByteBuffer.wrap(new byte[end + 57]).position(end);
    file.put((byte) 'E').putInt(48).putLong(7).putLong(1_200);
    file.put(MessageDigest.getInstance("SHA-256").digest(Arrays.copyOf(file.array(), end + 21)));
    CRC32C checksum = new CRC32C();
    checksum.update(file.array(), end, 53);
    return file.putInt((int) checksum.getValue()).array();
  }
}
