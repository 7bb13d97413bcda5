package dev.holdfast.internal.client;

import dev.holdfast.HoldfastException;
import dev.holdfast.PolicyRule;
import dev.holdfast.internal.client.policy.PolicyFile;
import dev.holdfast.internal.protocol.file.TextFiles;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** Opens policy files, whatever their text encoding. */
public final class PolicyFiles {
  private PolicyFiles() {}

  /** Reads a file's rules. Every error message names the file. */
  public static List<PolicyRule> read(Path file, Set<String> actions) {
    try (InputStream in = Files.newInputStream(file)) {
      return PolicyFile.read(TextFiles.open(in), actions);
    } catch (IOException | StoreException e) {
      throw new HoldfastException("cannot read the policy file " + file + ": " + e, e);
    } catch (HoldfastException e) {
      throw new HoldfastException(file + ", " + e.getMessage(), e);
    }
  }
}
