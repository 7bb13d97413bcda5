package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Options;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.RelayedExpiryException;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Commits whose answers are lost, and commits too large for one request. */
abstract class CommitBehaviour extends Behaviour {
  private static final int LARGE = 12_000;
  private static final Options SMALL_REQUESTS = Options.defaults().withMemoryBytes(64 << 20);

  @BeforeEach
  void stock() {
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby")));
    wire.clear();
  }

  private static StoreException noAnswer() {
    return new CommitInDoubtException("the answer was lost", null);
  }

  private void loseNextAnswer(Runnable meanwhile) {
    wire.onNext(
        "commit",
        commit -> {
          commit.get();
          meanwhile.run();
          throw noAnswer();
        });
  }

  private void addDoorOnce() {
    Room lab = new Room("Lab");
    store.write(ws -> lobby(ws).doors.add(lab));
    store.write(ws -> lab.name += " 2");
    assertThat(this.<List<String>>readAfresh(ws -> lobby(ws).doorNames())).containsExactly("Lab 2");
  }

  @Test
  void aLostAnswerIsSettledByTheKey() {
    loseNextAnswer(() -> {});
    addDoorOnce();
    List<String> transactionsAndKeys = wire.arguments("commit", String.class);
    assertThat(transactionsAndKeys.subList(0, 2)).isEqualTo(transactionsAndKeys.subList(2, 4));
  }

  @Test
  void aLostRequestIsSentAgain() {
    wire.onNext(
        "commit",
        commit -> {
          throw noAnswer();
        });
    addDoorOnce();
  }

  @Test
  void aLostAnswerIsSettledThoughTheLeaseEndedMeanwhile() {
    loseNextAnswer(() -> service.deregister(wire.replica()));
    addDoorOnce();
  }

  @Test
  void aLostAnswerIsSettledThoughTheRepeatFindsTheServiceAway() {
    loseNextAnswer(() -> {});
    wire.onNext(
        "commit",
        commit -> {
          throw new StoreException(ErrorCode.UNAVAILABLE, "starting");
        });
    addDoorOnce();
  }

  @Test
  void aWriteWaitsForAServerThatIsAtALimit() {
    wire.onNext(
        "commit",
        commit -> {
          throw new StoreException(ErrorCode.TOO_MANY, "busy");
        });
    addDoorOnce();
  }

  @Test
  void anOutcomeThatCannotBeSettledIsReportedAndNeverRetried() {
    reopen(Options.defaults().withPatience(Duration.ZERO));
    loseNextAnswer(wire::cut);
    assertThatThrownBy(() -> store.write(ws -> lobby(ws).visits++))
        .isInstanceOf(dev.holdfast.OutcomeUnknownException.class);
    wire.mend();
    assertThat(store.<Integer>read(ws -> lobby(ws).visits)).isEqualTo(1);
  }

  @Test
  void aRefusalOnAnotherPathDoesNotSettleALostAnswer() {
    List<StoreException> refusals =
        List.of(
            new RelayedExpiryException(StoreException.expired("it is over")),
            StoreException.invalid("the idempotency key \"k\" was used for other changes"));
    for (StoreException refusal : refusals) {
      loseNextAnswer(() -> {});
      wire.onNext(
          "commit",
          commit -> {
            throw refusal;
          });
      assertThatThrownBy(() -> store.write(ws -> lobby(ws).visits++))
          .isInstanceOf(dev.holdfast.OutcomeUnknownException.class);
    }
    assertThat(store.<Integer>read(ws -> lobby(ws).visits)).isEqualTo(2);
  }

  @Test
  void aLargeCommitIsStagedAndAppearsAtOnce() {
    reopen(SMALL_REQUESTS);
    Room chain = Room.chain(LARGE);
    AtomicLong visibleBefore = new AtomicLong();
    wire.onNext(
        "commit",
        commit -> {
          visibleBefore.set(service.info().objects());
          return commit.get();
        });
    store.write(ws -> lobby(ws).next = chain);
    assertThat(wire.stages()).isNotEmpty();
    assertThat(visibleBefore).hasValue(1);
    store.write(ws -> last(chain).name = "Last");
    assertThat(this.<String>readAfresh(ws -> last(lobby(ws)).name)).isEqualTo("Last");
  }

  @Test
  void aStagedCommitLandsOnceThroughALostStageAConflictAndALostAnswer() {
    reopen(SMALL_REQUESTS);
    Room chain = Room.chain(LARGE);
    wire.onNext(
        "stage",
        stage -> {
          stage.get();
          throw new StoreException(ErrorCode.UNAVAILABLE, "the answer was lost");
        });
    wire.onNext(
        "commit",
        commit -> {
          writeElsewhere(ws -> lobby(ws).visits++);
          return commit.get();
        });
    loseNextAnswer(() -> {});
    store.write(ws -> lobby(ws).doors.add(chain));
    assertThat(wire.commits()).hasSize(3);
    assertThat(service.info().objects()).isEqualTo(LARGE + 1);
    assertThat(this.<List<String>>readAfresh(ws -> lobby(ws).doorNames())).containsExactly("0");
  }

  @Test
  void aStagedCommitThatFailsLeavesNothing() {
    reopen(SMALL_REQUESTS);
    Shelf last = new Shelf();
    last.anything = new Object();
    Shelf first = last;
    for (int i = 0; i < LARGE / 2; i++) {
      Shelf before = new Shelf();
      before.next = first;
      first = before;
    }
    Shelf head = first;
    assertThatThrownBy(() -> store.write(ws -> ws.setRoot("shelf", head)))
        .hasMessageContaining("Shelf.anything");
    assertThat(wire.stages()).isNotEmpty();
    assertThat(service.info().objects()).isEqualTo(1);
    assertThat(store.<OptionalLong>read(ws -> ws.idOf(head))).isEmpty();
  }

  private static Room last(Room first) {
    Room room = first;
    while (room.next != null) {
      room = room.next;
    }
    return room;
  }
}
