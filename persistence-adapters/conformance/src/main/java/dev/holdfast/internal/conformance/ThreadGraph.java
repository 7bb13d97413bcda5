package dev.holdfast.internal.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/**
 * One thread's part of the graph in the kill test, under a root of its own. Its whole state follows
 * from the number of its commits, so that a lost or half-applied commit shows.
 *
 * <p>Each commit replaces a note, which makes garbage, and moves the only reference to a treasure
 * between two boxes. Every fifth is a staged transaction that also replaces a chain.
 */
final class ThreadGraph {
  private static final int CHAIN_LENGTH = 90;
  private static final int STAGES = 3;
  private static final int STAGED_EVERY = 5;

  /** The account, two boxes, the treasure, the note and the chain. */
  static final int OBJECTS = 5 + CHAIN_LENGTH;

  private final ObjectStore store;
  private final String name;

  ThreadGraph(ObjectStore store, int number) {
    this.store = store;
    this.name = "account" + number;
  }

  void create() {
    ChangeSet.Builder changes = ChangeSet.builder().root(name, Value.newRef("account"));
    changes.create("box0", "Box", Map.of("content", Value.newRef("treasure")));
    addLinks(changes, 0, 0, CHAIN_LENGTH);
    changes.create("box1", "Box", Map.of("content", Value.NULL));
    changes.create("treasure", "Treasure", Map.of("owner", Value.of(name)));
    changes.create("note", "Note", note(0));
    Map<String, Value> fields = new TreeMap<>(Map.of("commits", Value.of(0)));
    List.of("box0", "box1", "note", "link0").forEach(key -> fields.put(key, Value.newRef(key)));
    store.commit(changes.create("account", "Account", fields).build());
  }

  /** Makes the next commit, and returns its number once it is acknowledged. */
  long commitNext() {
    StoredObject account = account();
    long number = commits(account) + 1;
    StoredObject from = follow(account, "box" + (number + 1) % 2);
    StoredObject to = follow(account, "box" + number % 2);
    Update update =
        update(account).withSet("commits", Value.of(number)).withSet("note", Value.newRef("note"));
    ChangeSet.Builder changes =
        ChangeSet.builder()
            .create("note", "Note", note(number))
            .update(update(from).withSet("content", Value.NULL))
            .update(update(to).withSet("content", field(from, "content")));
    if (number % STAGED_EVERY == 0) {
      store.rollback(stageChain(-1));
      changes.update(update.withSet("link0", Value.newRef("link0")));
      store.commit(stageChain(number), changes.build(), null);
    } else {
      store.commit(changes.update(update).build());
    }
    return number;
  }

  /** Asserts that the state is that of a whole number of commits, and returns the number. */
  long check() {
    StoredObject account = account();
    long number = commits(account);
    assertThat(follow(account, "note").fields()).isEqualTo(note(number));
    assertThat(field(follow(account, "box" + (number + 1) % 2), "content")).isEqualTo(Value.NULL);
    StoredObject treasure = follow(follow(account, "box" + number % 2), "content");
    assertThat(field(treasure, "owner")).isEqualTo(Value.of(name));
    FetchRequest chain = FetchRequest.of(follow(account, "link0").id()).withDepth(FetchRequest.ALL);
    assertThat(store.fetch(chain).objects().stream().map(link -> field(link, "commit")).toList())
        .hasSize(CHAIN_LENGTH)
        .containsOnly(Value.of(number - number % STAGED_EVERY));
    return number;
  }

  private String stageChain(long number) {
    String transaction = store.begin(Duration.ofMinutes(10)).id();
    for (int first = 0; first < CHAIN_LENGTH; first += CHAIN_LENGTH / STAGES) {
      ChangeSet.Builder stage = ChangeSet.builder();
      addLinks(stage, number, first, first + CHAIN_LENGTH / STAGES);
      store.stage(transaction, stage.build());
    }
    return transaction;
  }

  private static void addLinks(ChangeSet.Builder changes, long number, int first, int end) {
    for (int i = first; i < end; i++) {
      Value next = i + 1 < CHAIN_LENGTH ? Value.newRef("link" + (i + 1)) : Value.NULL;
      changes.create("link" + i, "Link", Map.of("commit", Value.of(number), "next", next));
    }
  }

  /** Some notes are large, so that the load soon fills files and gives compaction work. */
  private static Map<String, Value> note(long number) {
    byte[] padding = StorageModel.bytes(number, number % 4 == 0 ? 100_000 : 10);
    return Map.of("commit", Value.of(number), "padding", new Value.Bytes(padding));
  }

  private StoredObject account() {
    return follow(read(StoredObject.ROOTS_ID), name);
  }

  private StoredObject follow(StoredObject owner, String field) {
    return read(((Value.Ref) field(owner, field)).id());
  }

  private StoredObject read(long id) {
    return store.fetch(FetchRequest.of(id)).objects().get(0);
  }

  private static long commits(StoredObject account) {
    return ((Value.Int) field(account, "commits")).value();
  }

  private static Value field(StoredObject object, String field) {
    return Objects.requireNonNull(object.fields().get(field), field);
  }

  private static Update update(StoredObject object) {
    return Update.of(object.id(), new Condition.Version(object.version()));
  }
}
