package dev.holdfast.internal.client;

import dev.holdfast.Holdfast;
import dev.holdfast.PolicyContext;
import dev.holdfast.Workspace;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Forwards to a plain store, so that a subclass can add operations. Thread-safe. */
abstract class ForwardingStore implements Holdfast {
  private final Holdfast store;

  ForwardingStore(Holdfast store) {
    this.store = store;
  }

  @Override
  public <T extends @Nullable Object> T read(Function<? super Workspace, T> work) {
    return store.read(work);
  }

  @Override
  public void write(Consumer<? super Workspace> work) {
    store.write(work);
  }

  @Override
  public <T extends @Nullable Object> T writeAndGet(Function<? super Workspace, T> work) {
    return store.writeAndGet(work);
  }

  @Override
  public Workspace workspace() {
    return store.workspace();
  }

  @Override
  public long collectGarbage() {
    return store.collectGarbage();
  }

  @Override
  public PolicyContext context() {
    return store.context();
  }

  @Override
  public void sync() {
    store.sync();
  }

  @Override
  public void close() {
    store.close();
  }
}
