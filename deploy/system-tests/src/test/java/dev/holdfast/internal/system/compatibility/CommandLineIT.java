package dev.holdfast.internal.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Checkout;
import dev.holdfast.internal.fixture.UserAccount;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommandLineIT {
  @Test
  void everyReleasedCommandStillHasItsOptions(@TempDir Path home) throws Exception {
    List<String> released =
        Files.readAllLines(Checkout.root().resolve("compatibility/commands.txt"));
    assertThat(released).isNotEmpty();
    try (UserAccount account = new UserAccount(home)) {
      for (String line : released) {
        String[] words = line.split(" ");
        assertThat(account.run(words[0], "--help").out().split("[^a-z-]+")).contains(words);
      }
    }
  }
}
