package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.collector.CollectorJournal;
import dev.holdfast.internal.engine.collector.InitialCollectorState;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.engine.format.StoredTerms;
import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.state.IdsInUse;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.StorePosition;
import dev.holdfast.internal.engine.transaction.ModelDemand;
import dev.holdfast.internal.engine.transaction.NumberedKeys;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Supplier;

/**
 * Fills an empty storage from a backup, in batches. The header is written last, so no engine opens
 * the remains of a failed restore. Not thread-safe.
 */
public final class Restore {
  private static final int FULL_BATCH_BYTES = 4 << 20;
  private static final int FULL_BATCH_ITEMS = 16_384;

  /** An object is in memory in its frame, as a draft, as a record, and decoded. */
  private static final int FRAME_COPIES = 4;

  /** About the heap that an engine takes, while it opens, for each block of ids ever given out. */
  private static final int HEAP_BYTES_PER_BLOCK = 128;

  private final FrameReader frames;
  private final Manifest manifest;
  private final PersistenceManager storage;
  private final InitialCollectorState collector;
  private final NameDictionary names = NameDictionary.empty();
  private final IdSet restored = new IdSet();
  private final IdSet referredTo = new IdSet();
  private final Map<String, String> holderNames = new TreeMap<>();
  private final Map<String, IdSet> scions = new TreeMap<>();
  private final BackedUpSets sets = new BackedUpSets();
  private final BackedUpPast past;
  private WriteBatch batch = new WriteBatch();
  private long batchBytes;
  private int batchItems;
  private int format = StoreHeader.FIRST_FORMAT;

  private Restore(FrameReader frames, Manifest manifest, PersistenceManager storage) {
    this.frames = frames;
    this.manifest = manifest;
    this.storage = storage;
    this.past = new BackedUpPast(manifest, names);
    this.collector = new InitialCollectorState(manifest.partitionSize());
  }

  /** Restores in a new epoch. {@code heap} is told each step's need, and may wait or throw. */
  public static int run(InputStream file, PersistenceManager storage, LongConsumer heap)
      throws IOException {
    return run(file, storage, RuntimeEnvironment.system().newEpoch(), heap);
  }

  /**
   * Restores in this epoch, and leaves both the file and the storage open. A file that is not one
   * whole backup is {@link ErrorCode#INVALID}.
   *
   * @return the store's partition size
   */
  public static int run(InputStream file, PersistenceManager storage, String epoch)
      throws IOException {
    return run(file, storage, epoch, bytes -> {});
  }

  private static int run(
      InputStream file, PersistenceManager storage, String epoch, LongConsumer heap)
      throws IOException {
    if (!new Entries(storage).isEmpty()) {
      throw new IllegalArgumentException("the storage holds a store already");
    }
    FrameReader frames =
        new FrameReader(
            file, length -> heap.accept(FRAME_COPIES * (length + (long) FULL_BATCH_BYTES)));
    Frame first = frames.next();
    if (first.kind() != Frame.SERVICE) {
      throw frames.damaged("it does not describe a service");
    }
    Manifest manifest = parse(frames, () -> Manifest.readFrom(first.content()));
    if (manifest.nextId() / IdsInUse.BLOCK
        > Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_BLOCK) {
      throw StoreException.tooLarge(
          "the backup's ids reach %d, which needs a larger heap".formatted(manifest.nextId()));
    }
    Restore restore = new Restore(frames, manifest, storage);
    restore.readToEnd();
    restore.finish(epoch);
    return manifest.partitionSize();
  }

  private void readToEnd() throws IOException {
    while (true) {
      Frame frame = frames.next();
      ByteSource in = frame.content();
      switch (frame.kind()) {
        case Frame.NAMES -> parseAll(in, name -> names.restore(name.nextText()));
        case Frame.OBJECTS -> {
          while (!in.atEnd()) {
            add(parse(frames, () -> readObject(in)));
          }
        }
        case Frame.PEERS -> {
          while (!in.atEnd()) {
            add(parse(frames, () -> Peer.checked(Peer.readFrom(in)).removed()));
          }
        }
        case Frame.SCIONS -> parseAll(in, this::readScions);
        case Frame.SETS -> parseAll(in, item -> sets.read(item, manifest.nextId()));
        case Frame.HISTORY -> {
          while (!in.atEnd()) {
            batchBytes += parse(frames, () -> past.read(in, batch));
            writeIfFull();
          }
        }
        case Frame.TERMS -> {
          ByteSink terms =
              StoredTerms.write(parse(frames, () -> StoredTerms.read(in)), new ByteSink());
          batch.putEntry(Store.TERMS_KEY, Entries.seal(Store.TERMS_KEY, terms));
        }
        case Frame.APPLIED_KEYS -> {
          parseAll(in, keys -> NumberedKeys.seed(keys.nextText(), keys.nextBytes(), batch));
          batchBytes += Frame.FULL_BYTES;
          writeIfFull();
        }
        case Frame.MODEL -> {
          ModelDemand.seed(parse(frames, () -> ModelDemand.readFrom(in)), batch);
          format = Math.max(format, ModelDemand.FORMAT);
        }
        case Frame.END -> {
          checkWhole(in);
          return;
        }
        case Frame.SERVICE -> throw frames.damaged("it describes a second service");
        default ->
            throw FrameReader.newer(
                "a frame of the kind " + StoreException.quote(Character.toString(frame.kind())));
      }
    }
  }

  /** Has the parser read one item after another, to the end of the frame. */
  private void parseAll(ByteSource in, Consumer<ByteSource> parser) {
    try {
      while (!in.atEnd()) {
        parser.accept(in);
      }
    } catch (StoreException e) {
      throw frames.damaged(e.getMessage());
    }
  }

  private void readScions(ByteSource in) {
    String holder = Peer.checkName(in.nextText());
    holderNames.put(holder, in.nextText());
    for (int count = in.nextCount(); count > 0; count--) {
      long id = in.nextUnsigned();
      if (!isGivenOut(id)) {
        throw StoreException.invalid("a peer refers to an id never given out");
      }
      referredTo.add(id);
      scions.computeIfAbsent(holder, key -> new IdSet()).add(id);
    }
  }

  private ObjectRecord readObject(ByteSource in) {
    BackedUpObject object = BackedUpObject.readFrom(in);
    long id = object.id();
    if (!isGivenOut(id) || !restored.add(id)) {
      throw StoreException.invalid(
          "object " + id + " is there twice, or has an id never given out");
    }
    if (object.version() < 0 || object.version() > manifest.seq()) {
      throw StoreException.invalid("object " + id + " is newer than the last commit");
    }
    for (long target : object.content().references()) {
      if (!isGivenOut(target)) {
        throw StoreException.invalid("object " + id + " refers to an id never given out");
      }
      referredTo.add(target);
    }
    ObjectRecord record = object.content().committed(id, object.version());
    record.decode(names, object.version());
    checkPeerReferences(record, names);
    return record;
  }

  static void checkPeerReferences(ObjectRecord record, NameDictionary names) {
    for (Value.PeerRef target : record.peerReferences(names)) {
      if (target.id() <= StoredObject.ROOTS_ID || target.id() >= IdSet.ID_LIMIT) {
        throw StoreException.invalid(
            "object " + record.id() + " refers to an impossible id of a peer");
      }
    }
  }

  private boolean isGivenOut(long id) {
    return id >= 0 && id < manifest.nextId();
  }

  private void add(ObjectRecord record) {
    batch.putRecord(record.id(), record.bytes());
    collector.note(record.id(), record.references(), batch);
    batchBytes += record.bytes().length;
    writeIfFull();
  }

  private void add(Peer peer) {
    batch.putEntry(peer.key(), Entries.seal(peer.key(), peer.writeTo(new ByteSink())));
    writeIfFull();
  }

  private void checkWhole(ByteSource end) {
    if (!restored.contains(StoredObject.ROOTS_ID)) {
      throw frames.damaged("the roots are missing");
    }
    if (end.nextFixed(Long.BYTES) != manifest.seq()
        || end.nextFixed(Long.BYTES) != manifest.objects()
        || restored.size() - 1 != manifest.objects()) {
      throw frames.damaged(
          "its figures disagree: %d objects came, and %d were announced"
              .formatted(restored.size() - 1, manifest.objects()));
    }
    referredTo.addAll(sets.named());
    referredTo.addAll(parse(frames, past::finish));
    long missing = referredTo.minus(restored).next(0);
    if (missing >= 0) {
      throw frames.damaged("object " + missing + " is referred to, but missing");
    }
  }

  private void loadSets() {
    write();
    try {
      sets.load(storage, names, manifest, collector, batch);
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
      throw frames.damaged(e.getMessage());
    }
    format = Math.max(format, SetStore.FORMAT);
  }

  private void finish(String epoch) {
    if (!sets.isEmpty()) {
      loadSets();
    }
    if (!past.isEmpty()) {
      format = Math.max(format, KeptStates.FORMAT);
    }
    for (long from = 0; from < manifest.nextId(); from += IdsInUse.BLOCK) {
      long to = Math.min(from + IdsInUse.BLOCK, manifest.nextId());
      IdSet gone = IdSet.range(from, to).minus(restored.between(from, to));
      if (!gone.isEmpty()) {
        IdsInUse.saveBlock(from / IdsInUse.BLOCK, gone, new IdSet(), batch);
        batchBytes += gone.sizeBytes();
        writeIfFull();
      }
    }
    scions.forEach(
        (holder, ids) ->
            Scions.seed(holder, Objects.requireNonNull(holderNames.get(holder)), ids, batch));
    names.saveTo(batch);
    CollectorJournal.seed(manifest.collector(), batch);
    new StorePosition(0, manifest.seq(), manifest.nextId()).saveTo(batch);
    ServiceInfo.Origin origin =
        new ServiceInfo.Origin(manifest.epoch(), manifest.seq(), manifest.nextId());
    storage.write(
        batch.putEntry(
            StoreHeader.KEY,
            new StoreHeader(epoch, manifest.partitionSize(), origin, format).encode()));
  }

  private void writeIfFull() {
    if (++batchItems == FULL_BATCH_ITEMS || batchBytes >= FULL_BATCH_BYTES) {
      write();
    }
  }

  private void write() {
    storage.write(batch);
    batch = new WriteBatch();
    batchBytes = 0;
    batchItems = 0;
  }

  /** Blames every failure of the parser on the file. So the parser must not use the storage. */
  private static <T> T parse(FrameReader frames, Supplier<T> parser) {
    try {
      return parser.get();
    } catch (StoreException e) {
      throw frames.damaged(e.getMessage());
    }
  }
}
