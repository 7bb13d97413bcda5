package dev.holdfast.internal.server.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.message.access.AuditEntry;
import dev.holdfast.internal.protocol.message.access.Identity;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.server.keyvalue.FileKeyValueStore;
import java.nio.file.Path;
import java.time.Instant;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AuditLogTest {
  @Test
  void aFloodOfRefusalsIsSummedUpAndPushesNoActionOut(@TempDir Path data) {
    Logger logger = Logger.getLogger("dev.holdfast.audit");
    logger.setLevel(Level.WARNING);
    FileKeyValueStore shelf = new FileKeyValueStore(data);
    AuditLog log = new AuditLog(shelf, () -> Instant.EPOCH);
    log.note(Caller.ADMIN, "verify", "shop", "", 200);

    for (int round = 0; round < 50; round++) {
      for (int i = 0; i < AuditLog.REFUSALS_PER_ROUND + 7; i++) {
        log.noteRefusal(null, "DELETE", "/tokens/hf_secret", null, 401);
      }
      log.endRound();
    }
    log.prune();

    assertThat(shelf.names("audit")).hasSize(AuditLog.KEPT_REFUSALS + 1);
    assertThat(log.page(Caller.ADMIN, null).entries())
        .extracting(AuditEntry::detail)
        .startsWith("7 more within a minute", "\"DELETE /tokens/hf_...\"");
    Caller ofShop = new Caller(new Identity("a", "a", Role.ADMIN, "shop", null));
    assertThat(log.page(ofShop, null).entries())
        .extracting(AuditEntry::action)
        .containsExactly("verify");
    logger.setLevel(null);
  }
}
