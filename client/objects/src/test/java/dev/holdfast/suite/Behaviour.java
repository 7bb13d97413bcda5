package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/**
 * The base of each part of {@link ClientSuite}. Every test has a new service, which must verify at
 * the end. Stores opened here are separate programs: they share nothing but the service.
 */
@Timeout(300)
public abstract class Behaviour {
  private final Deque<AutoCloseable> opened = new ArrayDeque<>();

  protected Backend backend;

  /** The program under test. */
  protected Holdfast store;

  /** Between {@link #store} and the service. */
  protected Wire wire;

  /** Straight to the service, as a REST client has it. */
  protected ObjectService service;

  @BeforeEach
  final void connect(Backend given) {
    backend = given;
    service = closing(backend.connect());
    reopen(Options.defaults());
  }

  @AfterEach
  final void verifyAndClose() throws Exception {
    try (Backend used = backend) {
      while (!opened.isEmpty()) {
        opened.pop().close();
      }
      assertThat(used.verify().problems()).isEmpty();
    }
  }

  /** Replaces {@link #store} and {@link #wire} with ones that have nothing in memory. */
  protected final void reopen(Options options) {
    if (store != null) {
      store.close();
    }
    wire = new Wire(backend.connect());
    store = over(wire.service(), options);
  }

  protected final void reopen() {
    reopen(Options.defaults());
  }

  /** Another program. */
  protected final Holdfast another(Options options) {
    return over(backend.connect(), options);
  }

  /** What a program that starts now reads. The result should be a plain value. */
  protected final <T> T readAfresh(Function<Workspace, T> work) {
    try (Holdfast other = another(Options.defaults())) {
      return other.read(work);
    }
  }

  /** A commit by another program. */
  protected final void writeElsewhere(Consumer<Workspace> work) {
    try (Holdfast other = another(Options.defaults())) {
      other.write(work);
    }
  }

  /** The record of the object that a root refers to. */
  protected final StoredObject recordOf(String root) {
    Value reference = recordOf(StoredObject.ROOTS_ID).fields().get(root);
    return recordOf(((Value.Ref) reference).id());
  }

  protected final StoredObject recordOf(long id) {
    return service.fetch(FetchRequest.of(id)).objects().get(0);
  }

  /** Closes it after the test. */
  protected final <T extends AutoCloseable> T closing(T resource) {
    opened.push(resource);
    return resource;
  }

  /** Returns when the JVM has collected it. */
  protected static void awaitCollection(WeakReference<?> reference) {
    for (int i = 0; i < 20 && !reference.refersTo(null); i++) {
      System.gc();
    }
    assertThat(reference.refersTo(null)).as("collected by the JVM").isTrue();
  }

  private Holdfast over(ObjectService connection, Options options) {
    return closing(StoreOpener.over(connection, options, options.lease(), backend::collect));
  }
}
