package dev.holdfast.internal.sample;

import dev.holdfast.Holdfast;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import java.nio.file.Path;

/** Tests of the store that settings name take this class out of the archive. */
@Dependent
class OwnStore {
  @Produces
  @ApplicationScoped
  Holdfast open() {
    return Holdfast.open(Path.of(System.getProperty("sample.directory")));
  }

  void close(@Disposes Holdfast store) {
    store.close();
  }
}
