package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32C;
import jetbrains.exodus.ArrayByteIterable;
import jetbrains.exodus.ByteIterable;
import jetbrains.exodus.FixedLengthByteIterable;
import jetbrains.exodus.bindings.LongBinding;
import jetbrains.exodus.env.Environment;
import jetbrains.exodus.env.EnvironmentImpl;
import jetbrains.exodus.env.Store;
import jetbrains.exodus.env.StoreConfig;
import jetbrains.exodus.env.Transaction;
import jetbrains.exodus.log.ByteIterableWithAddress;
import jetbrains.exodus.log.Log;
import org.jspecify.annotations.Nullable;

/**
 * The ceiling on Xodus: 256 checksummed records of a fixed size in a value, and an instance and a
 * weak reference for each object. Links are bare keys, so no instance keeps another alive.
 */
@SuppressWarnings("ByteBufferBackingArray") // each buffer has a whole array of its own
final class HandWrittenLoop implements ContenderStore {
  private static final int BLOCK_BITS = 8;
  private static final int BLOCK_RECORDS = 1 << BLOCK_BITS;

  /** An object with the fields of every {@code Shape.Content}. It uses those of one content. */
  private static final class Item {
    long number;
    @Nullable String text;
    byte @Nullable [] bytes;
    int left;
    int right;
    int @Nullable [] listed;
  }

  private final Environment environment;
  private final Store store;
  private final CRC32C checksum = new CRC32C();
  private final List<@Nullable WeakReference<Item>> instances = new ArrayList<>();

  HandWrittenLoop(Path directory) {
    environment = BareXodus.durableEnvironment(directory);
    store =
        environment.computeInTransaction(
            transaction ->
                environment.openStore(
                    "blocks", StoreConfig.WITHOUT_DUPLICATES_WITH_PREFIXING, transaction));
  }

  @Override
  public void insert(Blueprint blueprint) {
    ByteBuffer block = ByteBuffer.allocate(BLOCK_RECORDS * recordBytes(blueprint));
    for (Blueprint.Batch batch : blueprint.batches()) {
      environment.executeInExclusiveTransaction(
          transaction -> insert(blueprint, batch, block, transaction));
    }
  }

  @Override
  public long traverse(Blueprint blueprint) {
    instances.addAll(Collections.nCopies(keys(blueprint), null));
    ByteBuffer[] blocks = new ByteBuffer[(keys(blueprint) >> BLOCK_BITS) + 1];
    return environment.computeInReadonlyTransaction(
        transaction ->
            GraphWalk.over(
                blueprint,
                blueprint.headKeys(),
                (key, walk) -> show(find(key.intValue(), blueprint, blocks, transaction), walk)));
  }

  @Override
  public void close() {
    environment.close();
  }

  /** Returns the size of the key range, which has a gap if the first commit is short. */
  private static int keys(Blueprint blueprint) {
    Blueprint.Batch last = blueprint.batches().get(blueprint.batches().size() - 1);
    return (int) blueprint.key(last.to() - 1) + 1;
  }

  private static int recordBytes(Blueprint blueprint) {
    int content =
        switch (blueprint.shape().content()) {
          case TEXT -> Long.BYTES + Blueprint.TEXT_LENGTH;
          case BYTES -> Blueprint.BYTES_LENGTH;
          case LIST -> Long.BYTES;
        };
    return content + (blueprint.references() + 1) * Integer.BYTES;
  }

  /** Stores one batch. A block that the commit leaves unfinished is stored again by the next. */
  private void insert(
      Blueprint blueprint, Blueprint.Batch batch, ByteBuffer block, Transaction transaction) {
    int recordBytes = recordBytes(blueprint);
    int key = (int) blueprint.key(batch.from());
    for (int i = batch.from(); i < batch.to(); i++, key++) {
      Item item = make(blueprint, i);
      instances.add(new WeakReference<>(item));
      int start = key % BLOCK_RECORDS * recordBytes;
      encode(item, block.position(start));
      block.putInt(checksumOf(block, start, recordBytes));
      if (!block.hasRemaining() || i == batch.to() - 1) {
        store.put(transaction, blockKey(key), new ArrayByteIterable(block.array().clone()));
      }
    }
  }

  private static Item make(Blueprint blueprint, int index) {
    Item item = new Item();
    item.left = (int) blueprint.key(blueprint.target(index, 0));
    switch (blueprint.shape().content()) {
      case TEXT -> {
        item.number = Blueprint.number(index);
        item.text = Blueprint.text(index);
        item.right = (int) blueprint.key(blueprint.target(index, 1));
      }
      case BYTES -> item.bytes = Blueprint.bytes(index);
      case LIST -> {
        item.number = Blueprint.number(index);
        int[] listed = new int[blueprint.references()];
        for (int i = 0; i < listed.length; i++) {
          listed[i] = (int) blueprint.key(blueprint.target(index, i));
        }
        item.listed = listed;
      }
    }
    return item;
  }

  @SuppressWarnings("deprecation") // it is right for ASCII, and copies only once
  private static void encode(Item item, ByteBuffer out) {
    if (item.text != null) {
      out.putLong(item.number).putInt(item.left).putInt(item.right);
      item.text.getBytes(0, Blueprint.TEXT_LENGTH, out.array(), out.position());
      out.position(out.position() + Blueprint.TEXT_LENGTH);
    } else if (item.bytes != null) {
      out.putInt(item.left).put(item.bytes);
    } else {
      out.putLong(item.number);
      for (int key : Objects.requireNonNull(item.listed)) {
        out.putInt(key);
      }
    }
  }

  private Item find(int key, Blueprint blueprint, ByteBuffer[] blocks, Transaction transaction) {
    WeakReference<Item> known = instances.get(key);
    Item item = known == null ? null : known.get();
    if (item != null) {
      return item;
    }
    ByteBuffer block = blocks[key >> BLOCK_BITS];
    if (block == null) {
      ByteIterable value = Objects.requireNonNull(store.get(transaction, blockKey(key)));
      block = ByteBuffer.wrap(bytesOf(value));
      blocks[key >> BLOCK_BITS] = block;
    }
    int recordBytes = recordBytes(blueprint);
    int start = key % BLOCK_RECORDS * recordBytes;
    item = decode(block.position(start), blueprint);
    if (block.getInt(start + recordBytes - Integer.BYTES)
        != checksumOf(block, start, recordBytes)) {
      throw new IllegalStateException("record " + key + " fails its checksum");
    }
    instances.set(key, new WeakReference<>(item));
    return item;
  }

  /** Copies a value page by page. Xodus would copy a value that spans pages byte by byte. */
  private byte[] bytesOf(ByteIterable value) {
    if (!(value instanceof FixedLengthByteIterable part
        && part.getSource() instanceof ByteIterableWithAddress source)) {
      return value.getBytesUnsafe();
    }
    Log log = ((EnvironmentImpl) environment).getLog();
    byte[] bytes = new byte[part.getLength()];
    long address = source.getDataAddress() + part.getOffset();
    for (int done = 0; done < bytes.length; ) {
      int inPage = (int) ((address + done) % log.getCachePageSize());
      int count = Math.min(bytes.length - done, log.getCachePageSize() - inPage);
      System.arraycopy(log.getCachedPage(address + done - inPage), inPage, bytes, done, count);
      done += count;
    }
    return bytes;
  }

  private static Item decode(ByteBuffer in, Blueprint blueprint) {
    Item item = new Item();
    switch (blueprint.shape().content()) {
      case TEXT -> {
        item.number = in.getLong();
        item.left = in.getInt();
        item.right = in.getInt();
        item.text =
            new String(
                in.array(), in.position(), Blueprint.TEXT_LENGTH, StandardCharsets.ISO_8859_1);
      }
      case BYTES -> {
        item.left = in.getInt();
        item.bytes = new byte[Blueprint.BYTES_LENGTH];
        in.get(item.bytes);
      }
      case LIST -> {
        item.number = in.getLong();
        int[] listed = new int[blueprint.references()];
        for (int i = 0; i < listed.length; i++) {
          listed[i] = in.getInt();
        }
        item.listed = listed;
      }
    }
    return item;
  }

  private static void show(Item item, GraphWalk<Long> walk) {
    if (item.text != null) {
      walk.visit(item.number, item.text);
      walk.follow(Blueprint.handle(item.left));
      walk.follow(Blueprint.handle(item.right));
    } else if (item.bytes != null) {
      walk.visit(item.bytes);
      walk.follow(Blueprint.handle(item.left));
    } else {
      walk.visit(item.number);
      for (int key : Objects.requireNonNull(item.listed)) {
        walk.follow((long) key);
      }
    }
  }

  private int checksumOf(ByteBuffer block, int start, int recordBytes) {
    checksum.reset();
    checksum.update(block.array(), start, recordBytes - Integer.BYTES);
    return (int) checksum.getValue();
  }

  private static ByteIterable blockKey(int key) {
    return LongBinding.longToCompressedEntry(key >> BLOCK_BITS);
  }
}
