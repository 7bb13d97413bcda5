package dev.holdfast.internal.cli.glassfish;

import java.nio.file.Path;
import java.util.function.Consumer;
import org.glassfish.embeddable.CommandResult;
import org.glassfish.embeddable.GlassFish;
import org.glassfish.embeddable.GlassFishException;
import org.glassfish.embeddable.GlassFishProperties;
import org.glassfish.embeddable.GlassFishRuntime;

/** One GlassFish with one application. A JVM can have only one instance. Not thread-safe. */
public final class EmbeddedGlassFish implements Consumer<Path>, AutoCloseable {
  private static final String APPLICATION = "holdfast";

  private final GlassFish glassFish;
  private boolean deployed;

  /** Prepares the instance in a directory that has its configuration. Opens no port yet. */
  public EmbeddedGlassFish(Path instanceRoot) throws GlassFishException {
    GlassFishProperties properties = new GlassFishProperties();
    properties.setInstanceRoot(instanceRoot.toString());
    glassFish = GlassFishRuntime.bootstrap().newGlassFish(properties);
  }

  /**
   * Deploys the unpacked WAR at the context root, and opens the listener.
   *
   * @throws IllegalStateException if either fails
   */
  @Override
  public void accept(Path war) {
    try {
      glassFish.start();
      // Unlike Deployer, the command says why it failed.
      run("deploy", "--name=" + APPLICATION, "--contextroot=/", war.toString());
      deployed = true;
      // Listen only now: GlassFish would have answered 404, which clients take for final.
      run(
          "set",
          "server.network-config.network-listeners.network-listener.http-listener.enabled=true");
      OddPaths.install();
    } catch (GlassFishException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Undeploys the application, which then closes its stores, and stops GlassFish. */
  @Override
  public void close() throws GlassFishException {
    try {
      if (deployed) {
        run("undeploy", APPLICATION);
      }
    } finally {
      glassFish.dispose();
    }
  }

  private void run(String command, String... arguments) throws GlassFishException {
    CommandResult result = glassFish.getCommandRunner().run(command, arguments);
    if (result.getExitStatus() == CommandResult.ExitStatus.FAILURE) {
      throw new IllegalStateException(result.getOutput(), result.getFailureCause());
    }
  }
}
