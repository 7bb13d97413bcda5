package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.console.Terminal;
import dev.holdfast.internal.cli.local.LocalServers;
import java.util.Map;
import java.util.Optional;

/** The streams and environment variables that a command runs with. */
record Shell(Terminal terminal, Map<String, String> variables) {
  /** Returns an environment variable. A blank value counts as unset. */
  Optional<String> variable(String name) {
    return Optional.ofNullable(variables.get(name)).filter(value -> !value.isBlank());
  }

  LocalServers localServers() {
    return LocalServers.of(variables);
  }
}
