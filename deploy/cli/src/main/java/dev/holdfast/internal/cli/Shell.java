package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.console.Terminal;
import dev.holdfast.internal.cli.local.LocalServers;
import java.util.Map;
import java.util.Optional;

/** What a command gets from whoever runs it, besides its arguments. */
record Shell(Terminal terminal, Map<String, String> variables) {
  /** A variable that is blank counts as not set. */
  Optional<String> variable(String name) {
    return Optional.ofNullable(variables.get(name)).filter(value -> !value.isBlank());
  }

  LocalServers localServers() {
    return LocalServers.of(variables);
  }
}
