package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.peer.PeerTable;
import dev.holdfast.internal.engine.sets.SetIndexes;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.engine.state.IdsInUse;
import dev.holdfast.internal.engine.state.LatestRecords;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.StorePosition;
import dev.holdfast.internal.engine.transaction.ModelDemand;
import dev.holdfast.internal.store.SalvageResult;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.store.Value;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/**
 * Copies all that is readable of a damaged store into an empty storage, by way of a backup. Ids
 * stay as they are. It never writes to the damaged store. Not thread-safe.
 */
public final class Salvage {
  private static final String FOUND_TYPE = "holdfast.Found";
  private static final int FOUND_PER_OBJECT = 10_000;

  private final DamagedStore source;
  private final Runnable onProgress;
  private final Set<String> problems = new LinkedHashSet<>();
  private final Draft.Encoder encoder = Draft.Encoder.resolved(NameDictionary.none());
  private final NameDictionary names;
  private final Optional<StoreHeader> header;
  private final Map<Long, Long> seqByTicket = new HashMap<>();
  private final IdSet sound = new IdSet();
  private final IdSet lost = new IdSet();
  private final IdSet unreached = new IdSet();
  private final Optional<SetTable> sets;

  /** By sound set, the members that could be read. */
  private final Map<Long, IdSet> members = new TreeMap<>();

  private long seq;
  private long nextId;

  /** {@code onProgress} is called often, and may throw to give up. */
  public Salvage(PersistenceManager damaged, Runnable onProgress) {
    this.source = new DamagedStore(damaged, this::report);
    this.onProgress = onProgress;
    this.header = source.header();
    this.names = source.names();
    this.sets = source.sets();
  }

  public int partitionSize() {
    return header.map(StoreHeader::partitionSize).orElse(ServiceInfo.DEFAULT_PARTITION_SIZE);
  }

  /** Copies the store, and leaves both storages open. */
  public SalvageResult into(PersistenceManager empty) {
    sortRecords();
    findUnreached();
    if (source
        .attempt(
            () ->
                Optional.ofNullable(source.entries().find(KeptStates.KEY))
                    .map(KeptStates::readFrom)
                    .filter(kept -> !kept.isEmpty())
                    .isPresent())
        .orElse(true)) {
      report(
          "the history and the tags are not salvaged; what only they held is among the objects that no root reaches");
    }
    try {
      copyByFile(empty);
    } catch (IOException e) {
      throw StorageException.unavailable(
          "a salvage needs room for a whole backup in %s, which java.io.tmpdir names: %s"
              .formatted(System.getProperty("java.io.tmpdir"), e),
          e);
    }
    long objects = sound.size() - (sound.contains(StoredObject.ROOTS_ID) ? 1 : 0);
    return new SalvageResult(objects, lost.size(), unreached.size(), List.copyOf(problems));
  }

  private void copyByFile(PersistenceManager empty) throws IOException {
    Path file = Files.createTempFile("holdfast-", ".salvage");
    try {
      try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
        writeBackup(new FrameWriter(out, onProgress));
      }
      try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
        Restore.run(in, empty, bytes -> onProgress.run());
      }
    } finally {
      Files.deleteIfExists(file);
    }
  }

  private void sortRecords() {
    Optional<StorePosition> position = source.attempt(() -> StorePosition.load(source.entries()));
    seq = position.map(StorePosition::seq).orElse(0L);
    nextId = position.map(StorePosition::nextId).orElse(StoredObject.ROOTS_ID + 1);
    IdSet stored = source.storedIds(position.isPresent() ? nextId : IdSet.ID_LIMIT);
    stored.forEach(id -> nextId = Math.max(nextId, id + 1));
    source
        .entries()
        .forEach(
            LatestRecords.TICKET_PREFIX,
            (key, in) -> seqByTicket.put(Entries.number(key), in.nextUnsigned()));
    int problemsBefore = problems.size();
    IdSet readable = IdsInUse.readableIn(source.entries(), nextId);
    // Without the list of swept ids, a missing record is a loss only if it is referred to.
    IdSet expected = problems.size() > problemsBefore ? readable.intersection(stored) : readable;
    expected.add(StoredObject.ROOTS_ID);
    IdSet tried = new IdSet();
    while (!expected.isEmpty()) {
      IdSet referredTo = new IdSet();
      expected.forEach(id -> sort(id, referredTo));
      tried.addAll(expected);
      expected = referredTo.minus(tried);
    }
  }

  private void sort(long id, IdSet referredTo) {
    onProgress.run();
    nextId = Math.max(nextId, id + 1);
    try {
      ObjectRecord record = source.read(id);
      Map<String, Value> fields = record.fields(names);
      if (record.type(names).equals(IndexDefinition.SET_TYPE) && isSet(id, fields)) {
        referredTo.addAll(readMembers(id));
      }
      seq = Math.max(seq, versionOf(record));
      Arrays.stream(record.references()).forEach(referredTo::add);
      sound.add(id);
    } catch (StorageException e) {
      // A failure that is not damage may pass, and must not be taken for a loss.
      e.rethrowUnless(ErrorCode.CORRUPT);
      report("object " + id + " is lost: " + e.getMessage());
      lost.add(id);
    }
  }

  /** The first release let any object have the type of a set, with any fields. */
  private boolean isSet(long id, Map<String, Value> fields) {
    try {
      SetIndexes.definedIn(fields);
      return sets.map(table -> table.isSet(id)).orElse(true);
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
      return false;
    }
  }

  /** A member whose membership is lost ends up among the objects that no root reaches. */
  private IdSet readMembers(long set) {
    IdSet found = new IdSet();
    members.put(set, found);
    boolean isWhole =
        canRead(table -> table.forEachMember(set, found::add))
            || canRead(table -> table.forEachMemberByBlock(set, found::add));
    if (!isWhole) {
      report("set %d has lost members; %d are left".formatted(set, found.size()));
    }
    return found;
  }

  private boolean canRead(Consumer<SetTable> reading) {
    return sets.flatMap(
            table ->
                source.attempt(
                    () -> {
                      reading.accept(table);
                      return true;
                    }))
        .isPresent();
  }

  /**
   * Finds the objects that no root reaches, which the collector would take. Only a lost object, a
   * client or a peer may have held them.
   */
  private void findUnreached() {
    unreached.addAll(sound);
    unreached.addAll(lost);
    unreached.remove(StoredObject.ROOTS_ID);
    IdSet waiting = IdSet.of(StoredObject.ROOTS_ID).intersection(sound);
    while (!waiting.isEmpty()) {
      onProgress.run();
      long id = waiting.take(1)[0];
      LongConsumer reach =
          target -> {
            if (unreached.remove(target) && sound.contains(target)) {
              waiting.add(target);
            }
          };
      Arrays.stream(source.read(id).references()).forEach(reach);
      Optional.ofNullable(members.get(id)).ifPresent(ofSet -> ofSet.forEach(reach));
    }
  }

  private void writeBackup(FrameWriter frames) throws IOException {
    long lists = -Math.floorDiv(-unreached.size(), FOUND_PER_OBJECT);
    long objects = sound.size() + lost.size() - 1 + lists;
    List<Peer> peers = new ArrayList<>();
    source.entries().forEach(PeerTable.PREFIX, (key, in) -> peers.add(Peer.readFrom(in)));
    // The epoch is new, so that a replica does not take a stand-in for an object that it copied.
    Manifest manifest =
        new Manifest(
            "salvaged", seq, nextId + lists, partitionSize(), objects, CollectorSettings.DEFAULTS);
    frames.begin(manifest, names.saved(), peers);
    frames.demand(source.attempt(() -> ModelDemand.storedIn(source.entries())).orElse(0));
    for (Map.Entry<Long, IdSet> set : members.entrySet()) {
      BackedUpSets.write(
          set.getKey(), from -> set.getValue().take(BackedUpSets.ITEM_MEMBERS), frames);
    }
    write(StoredObject.ROOTS_ID, rootsWith(IdSet.range(nextId, nextId + lists)), frames);
    for (long id = sound.next(1); id >= 0; id = sound.next(id + 1)) {
      ObjectRecord record = source.read(id);
      new BackedUpObject(id, versionOf(record), record.draft()).writeTo(frames.item(Frame.OBJECTS));
    }
    for (long id = lost.next(1); id >= 0; id = lost.next(id + 1)) {
      write(id, encoder.encode(SalvageResult.LOST_TYPE, Map.of()), frames);
    }
    IdSet rest = unreached.copy();
    for (long id = nextId; !rest.isEmpty(); id++) {
      Value found = referencesTo(rest.take(FOUND_PER_OBJECT));
      write(id, encoder.encode(FOUND_TYPE, Map.of("objects", found)), frames);
    }
    frames.end(seq, objects);
  }

  private Draft rootsWith(IdSet lists) {
    Map<String, Value> roots = new LinkedHashMap<>();
    if (sound.contains(StoredObject.ROOTS_ID)) {
      roots.putAll(source.read(StoredObject.ROOTS_ID).fields(names));
    }
    if (!lists.isEmpty()) {
      // An earlier salvage may have left this root.
      Value found = referencesTo(lists.toArray());
      roots.merge(SalvageResult.FOUND_ROOT, found, Value::array);
    }
    return encoder.encode(Store.ROOTS_TYPE, roots);
  }

  private void write(long id, Draft content, FrameWriter frames) throws IOException {
    new BackedUpObject(id, seq, content).writeTo(frames.item(Frame.OBJECTS));
  }

  private long versionOf(ObjectRecord record) {
    return record.version(ticket -> seqByTicket.getOrDefault(ticket, seq));
  }

  private static Value referencesTo(long[] ids) {
    return new Value.Array(Arrays.stream(ids).<Value>mapToObj(Value::ref).toList());
  }

  private void report(String problem) {
    if (problems.size() < Verification.MAX_PROBLEMS) {
      problems.add(problem);
    }
  }
}
