package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntConsumer;
import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.bindings.LongBinding;
import jetbrains.exodus.env.Environment;
import jetbrains.exodus.env.EnvironmentConfig;
import jetbrains.exodus.env.Environments;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.StoreConfig;
import org.jspecify.annotations.Nullable;

/**
 * The baseline for small commits: one hand-packed value for each object, with no identity, version
 * or checksum. It stores only the shapes with a text.
 */
final class BareXodus implements ContenderStore {
  private static final int TEXT_OFFSET = 3 * Long.BYTES;

  private final Environment environment;
  private final Store store;

  BareXodus(Path directory) {
    environment = durableEnvironment(directory);
    store =
        environment.computeInTransaction(
            transaction ->
                environment.openStore(
                    "nodes", StoreConfig.WITHOUT_DUPLICATES_WITH_PREFIXING, transaction));
  }

  static Environment durableEnvironment(Path directory) {
    return Environments.newInstance(
        directory.toFile(), new EnvironmentConfig().setLogDurableWrite(true));
  }

  @Override
  public void insert(Blueprint blueprint) {
    for (Blueprint.Batch batch : blueprint.batches()) {
      environment.executeInExclusiveTransaction(
          transaction -> {
            for (int i = batch.from(); i < batch.to(); i++) {
              store.putRight(transaction, entry(blueprint.key(i)), pack(blueprint, i));
            }
          });
    }
  }

  @Override
  public long traverse(Blueprint blueprint) {
    return environment.computeInReadonlyTransaction(
        transaction ->
            GraphWalk.over(
                blueprint,
                blueprint.headKeys(),
                (key, walk) -> show(store.get(transaction, entry(key)), walk)));
  }

  /** Uses exclusive transactions, since any two writers would conflict and repeat their work. */
  @Override
  public IntConsumer updater(Blueprint blueprint) {
    return graph ->
        environment.executeInExclusiveTransaction(
            transaction -> {
              ByteIterable key = entry(blueprint.key(graph));
              ByteIterable old = Objects.requireNonNull(store.get(transaction, key));
              byte[] bytes = Arrays.copyOf(old.getBytesUnsafe(), old.getLength());
              ByteBuffer fields = ByteBuffer.wrap(bytes);
              fields.putLong(0, fields.getLong(0) + 1);
              store.put(transaction, key, new ArrayByteIterable(bytes));
            });
  }

  @Override
  public void close() {
    environment.close();
  }

  private static ByteIterable entry(long key) {
    return LongBinding.longToCompressedEntry(key);
  }

  private static ByteIterable pack(Blueprint blueprint, int index) {
    byte[] bytes = new byte[TEXT_OFFSET + Blueprint.TEXT_LENGTH];
    ByteBuffer.wrap(bytes)
        .putLong(Blueprint.number(index))
        .putLong(blueprint.key(blueprint.target(index, 0)))
        .putLong(blueprint.key(blueprint.target(index, 1)))
        .put(Blueprint.text(index).getBytes(StandardCharsets.ISO_8859_1));
    return new ArrayByteIterable(bytes);
  }

  private static void show(@Nullable ByteIterable value, GraphWalk<Long> walk) {
    byte[] bytes = Objects.requireNonNull(value).getBytesUnsafe();
    ByteBuffer fields = ByteBuffer.wrap(bytes);
    walk.visit(
        fields.getLong(),
        new String(bytes, TEXT_OFFSET, Blueprint.TEXT_LENGTH, StandardCharsets.ISO_8859_1));
    walk.follow(Blueprint.handle(fields.getLong()));
    walk.follow(Blueprint.handle(fields.getLong()));
  }
}
