package dev.holdfast.internal.server.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.message.Problem;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

class ProblemsTest {
  @Test
  void unexpectedFailureGoesToTheLogAndNotToTheClient() {
    RuntimeException failure = new IllegalStateException("inner workings");
    List<Throwable> logged = new ArrayList<>();
    Logger log = Logger.getLogger(Problems.class.getName());
    log.setFilter(record -> !logged.add(record.getThrown()));
    try {
      Problem problem = Problems.of(failure);

      assertThat(problem.status()).isEqualTo(500);
      assertThat(problem.code()).isEqualTo("internal");
      assertThat(problem.toString()).doesNotContain("inner workings", "IllegalState");
      assertThat(logged).containsExactly(failure);
    } finally {
      log.setFilter(null);
    }
  }
}
