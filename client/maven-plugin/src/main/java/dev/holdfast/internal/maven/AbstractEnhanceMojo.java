package dev.holdfast.internal.maven;

import dev.holdfast.internal.enhancer.EnhancementException;
import dev.holdfast.internal.enhancer.ModuleEnhancer;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.Parameter;

/** The base of the two goals, which enhances one directory. */
abstract class AbstractEnhanceMojo extends AbstractMojo {
  /** Refuses the stored fields whose values cannot report their own changes, such as arrays. */
  @Parameter(property = "holdfast.strict", defaultValue = "false")
  boolean strict;

  final void enhance(File classes, List<String> classPath)
      throws MojoExecutionException, MojoFailureException {
    if (!classes.isDirectory()) {
      getLog().info("No classes to enhance");
      return;
    }
    try {
      int changed =
          ModuleEnhancer.enhance(
              classes.toPath(), classPath.stream().map(Path::of).toList(), strict);
      getLog()
          .info("Enhanced " + changed + (changed == 1 ? " class in " : " classes in ") + classes);
    } catch (EnhancementException e) {
      throw new MojoFailureException(e.getMessage(), e);
    } catch (IOException e) {
      throw new MojoExecutionException("cannot enhance " + classes + ": " + e, e);
    }
  }
}
