package dev.holdfast.internal.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Tests that the real engine keeps every acknowledged commit on an adapter. */
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class EngineDurabilityContract {
  private static final int[] COMMITS_BEFORE_KILL = {150, 1, 43, 222};

  protected abstract StorageOpener opener();

  /** Returns the path or URL of this test's storage, which does not exist at first. */
  protected abstract String location();

  /**
   * Runs a step several times, and counts for each run the syncs that the storage made during it.
   * {@link FileSyncs} does so for files that this JVM writes.
   */
  protected abstract List<Long> syncsDuring(int times, IntConsumer step) throws IOException;

  @Test
  void commitIsSyncedBeforeItIsAcknowledged() throws IOException {
    try (ObjectStore store = open()) {
      List<Long> syncs =
          syncsDuring(20, i -> store.commit(ChangeSet.builder().root("n", Value.of(i)).build()));
      assertThat(syncs).hasSize(20).doesNotContain(0L);
    }
  }

  @Test
  void killUnderLoadLosesNoAcknowledgedCommit() throws IOException {
    try (ObjectStore store = open()) {
      IntStream.range(0, EngineLoad.ACCOUNTS).forEach(i -> new ThreadGraph(store, i).create());
    }
    long[] commits = new long[EngineLoad.ACCOUNTS];
    for (int more : COMMITS_BEFORE_KILL) {
      runAndKill(more, commits);
      try (ObjectStore store = open()) {
        assertThat(store.verify().problems()).isEmpty();
        for (int i = 0; i < commits.length; i++) {
          // One more commit may have been durable without its answer getting out.
          long found = new ThreadGraph(store, i).check();
          assertThat(found).as("commits of account %d", i).isBetween(commits[i], commits[i] + 1);
          commits[i] = found;
        }
      }
    }
    try (ObjectStore store = open()) {
      store.collector().collect().join();
      assertThat(store.verify())
          .isEqualTo(new Verification((long) EngineLoad.ACCOUNTS * ThreadGraph.OBJECTS, List.of()));
    }
  }

  /** Runs {@link EngineLoad}, and kills it {@code more} commits after it first reclaims garbage. */
  private void runAndKill(int more, long[] commits) throws IOException {
    List<String> otherOutput = new ArrayList<>();
    try (ChildJvm child =
        ChildJvm.start(EngineLoad.class, opener().getClass().getName(), location())) {
      boolean reclaimed = false;
      int remaining = more;
      for (String line = child.nextLine(); line != null; line = child.nextLine()) {
        if (line.equals(EngineLoad.RECLAIMED)) {
          reclaimed = true;
        } else if (line.startsWith(EngineLoad.ACKNOWLEDGED)) {
          String[] words = line.split(" ", -1);
          commits[Integer.parseInt(words[1])] = Long.parseLong(words[2]);
          if (reclaimed && --remaining == 0) {
            assertThat(child.isAlive()).as("the load is running: %s", otherOutput).isTrue();
            child.kill();
          }
        } else {
          otherOutput.add(line);
        }
      }
      assertThat(remaining)
          .as("the load ended early:%n%s", String.join("\n", otherOutput))
          .isNotPositive();
    }
  }

  private ObjectStore open() {
    return Engine.open(opener().open(location()), EngineLoad.PARTITION_SIZE);
  }
}
