package dev.holdfast.internal.enhancer;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test an empty module. */
abstract class SampleTest {
  @TempDir Path directory;
  Sample sample;

  @BeforeEach
  void createSample() throws IOException {
    sample = new Sample(directory.resolve("sample"));
  }

  final List<String> run(String classes, String statements) throws Exception {
    return sample.compile(classes + Sample.main(statements)).enhance().run();
  }
}
