package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An undo meets values that are back already. */
class RepeatedUndoTest {
  private final ScriptedEngine script = new ScriptedEngine();
  private final History history = script.engine.history();

  @ParameterizedTest
  @ValueSource(strings = {"a b x c", "a x b c", "b c", "x b c", "a c b"})
  void putsNoElementBackTwice(String later) {
    history.keep(Duration.ofHours(1));
    script.setRoot(listOf("a b c"));
    script.setRoot(listOf("a c"));
    script.setRoot(listOf(later));

    assertThatThrownBy(() -> history.undo(2, Provenance.NONE, null))
        .isInstanceOf(CommitConflictException.class);
  }

  @Test
  void noticesInItsSecondTryThatAValueIsBack() {
    history.keep(Duration.ofHours(1));
    long one = script.create(Map.of("f", Value.of(1)));
    long other = script.create(Map.of("f", Value.of(1)));
    long seq = script.engine.commit(setting(one, 2).update(update(other, 2)).build()).seq();
    // The first try loses to a commit that changes no value, and the second to one that does.
    history.window();
    CompletableFuture<CommitResult> rivals =
        script
            .engine
            .startCommit(setting(other, 2).build(), null)
            .thenCompose(done -> script.engine.startCommit(setting(one, 1).build(), null));

    assertThatThrownBy(() -> history.undo(seq, Provenance.NONE, null))
        .isInstanceOf(CommitConflictException.class);
    assertThat(rivals).isCompleted();
  }

  private static ChangeSet.Builder setting(long id, int value) {
    return ChangeSet.builder().update(update(id, value));
  }

  private static Update update(long id, int value) {
    return Update.of(id, Condition.ALWAYS).withSet("f", Value.of(value));
  }

  private static Value listOf(String words) {
    return new Value.Array(Stream.of(words.split(" ")).<Value>map(Value::of).toList());
  }
}
