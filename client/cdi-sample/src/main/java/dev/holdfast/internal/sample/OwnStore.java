package dev.holdfast.internal.sample;

import dev.holdfast.Holdfast;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.inject.Disposes;
import jakarta.enterprise.inject.Produces;
import java.nio.file.Path;

/** The application's own store. Tests of a configured store leave this class out. */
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
