package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.transaction.NumberedKeys;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How far a replica has synced. Every {@link LocalBatch} changes its own copy of the position and
 * stores it. In every format, the first byte is the format version.
 */
public final class SyncPosition {
  static final String KEY = "replica";
  private static final int PLAIN_FORMAT = 2;

  /** Earlier releases would drop memberships in silence, so they must refuse such a directory. */
  private static final int FORMAT_VERSION = 3;

  /**
   * Marks that the oldest commits may have reached the server.
   *
   * @param transaction the server's transaction that staged the one commit; empty if there is none
   * @param lastNumber the number of the last of those commits; the oldest counts in any case
   * @param checksCuts whether they were sent on the condition of {@link #uncutSeq}
   */
  public record Sent(
      long atMillis,
      String transaction,
      List<IdAlias> staged,
      long lastNumber,
      boolean checksCuts) {}

  /** The prefix of the idempotency keys of the commits that were made in format 1. */
  public String identity = "";

  /** The server address at which the epoch was last seen. */
  public String home = "";

  /** The server's epoch. It is empty until the server is first reached. */
  public String epoch = "";

  /** The id of the replica's registration, or an empty string if there is none. */
  public String replicaId = "";

  /** Whether the registration has had its first report, and a pull after that report. */
  public boolean settledIn;

  /** Every copy is based on the server's state as of this commit, or on a later push. */
  public long serverSeq;

  public long localSeq;
  public long lastSyncMillis;
  public long nextId = IdMap.FIRST_MADE_HERE + 1;
  public long nextNumber = 1;
  public long bytes;
  public @Nullable Sent sent;

  /** The numbers of the pushed commits whose keys the server still keeps, by opening. */
  public NavigableMap<String, IdSet> unacknowledged = new TreeMap<>();

  /** The last opening that the server is known to have heard of, and the next opening. */
  public List<String> openings = List.of();

  /** The latest server commit that any data in the replica may stem from. */
  public long seenSeq;

  /** The latest server version of an object whose pushed change is in no copy any more. */
  public long forgottenSeq;

  /** Whether the server was restored from a backup older than {@link #forgottenSeq}. */
  public boolean hasForgottenLoss;

  /** Whether the server began a new term. If it was put back, it may lack some holdings. */
  public boolean holdingsInDoubt;

  /** The copies that are newer than the backup that the server was restored from. */
  public IdSet aheadOfServer = new IdSet();

  /** The last commit of that backup. Any later version on the server was written by others. */
  public long partedSeq = Long.MAX_VALUE;

  /** The copies that may differ from the server's at equal versions, as after an increment. */
  public IdSet unsure = new IdSet();

  /** Whether objects got server ids out of order, so that waiting commits must re-sort sets. */
  public boolean orderUpset;

  /** The server commit that the replica was at when its outbox was last empty. */
  public long baseSeq;

  /** Up to this server commit, others have unlinked no object that a waiting commit edits. */
  public long uncutSeq;

  /** Objects that others have changed, which the waiting commits may unlink without knowing. */
  public IdSet unseenChanges = new IdSet();

  /** The same for the set-aside commits, for the time when one is retried. */
  public IdSet unseenBySetAside = new IdSet();

  /** The commits from this number on were made after the unseen changes had arrived. */
  public long unseenBelow;

  /** Whether the directory has ever had anything of indexed sets or queries. */
  public boolean usesSets;

  /** Whether a final {@link MergeResult} has yet to take the place of the old data. */
  boolean hasMergeResult;

  long batch;

  static SyncPosition decode(byte[] stored) {
    int version = new ByteSource(stored).nextByte();
    if (version > FORMAT_VERSION) {
      throw StoreException.unavailable(
          "the replica has format version %d, and this Holdfast reads up to %d; use a newer Holdfast"
              .formatted(version, FORMAT_VERSION));
    }
    ByteSource in = Entries.open(KEY, stored);
    in.nextByte();
    SyncPosition position = new SyncPosition();
    position.usesSets = version > PLAIN_FORMAT;
    position.identity = in.nextText();
    position.home = in.nextText();
    position.epoch = in.nextText();
    position.replicaId = in.nextText();
    position.settledIn = in.nextFlag();
    position.batch = in.nextUnsigned();
    position.serverSeq = in.nextUnsigned();
    position.localSeq = in.nextUnsigned();
    position.lastSyncMillis = in.nextUnsigned();
    position.nextId = in.nextUnsigned();
    position.nextNumber = in.nextUnsigned();
    position.bytes = in.nextUnsigned();
    IdSet ofFormatOne = IdSet.readFrom(in);
    if (!ofFormatOne.isEmpty()) {
      position.unacknowledged.put("", ofFormatOne);
    }
    position.aheadOfServer = IdSet.readFrom(in);
    position.unsure = IdSet.readFrom(in);
    position.orderUpset = in.nextFlag();
    if (in.nextFlag()) {
      position.sent =
          new Sent(in.nextUnsigned(), in.nextText(), in.nextList(IdAlias::readFrom), 0, false);
    }
    if (version > 1) {
      in.nextList(it -> Map.entry(it.nextText(), IdSet.readFrom(it)))
          .forEach(it -> position.unacknowledged.put(it.getKey(), it.getValue()));
      position.openings = in.nextTexts();
      position.seenSeq = in.nextUnsigned();
      position.forgottenSeq = in.nextUnsigned();
      position.hasForgottenLoss = in.nextFlag();
      position.holdingsInDoubt = in.nextFlag();
      position.partedSeq = in.nextUnsigned();
    } else if (position.nextNumber > 1) {
      // Format 1 kept no trace of the objects that the replica had changed and dropped.
      position.forgottenSeq = position.serverSeq;
    }
    position.baseSeq = position.serverSeq;
    position.uncutSeq = position.serverSeq;
    if (!in.atEnd()) {
      position.readPushState(in);
    }
    return position;
  }

  private void readPushState(ByteSource in) {
    baseSeq = in.nextUnsigned();
    uncutSeq = in.nextUnsigned();
    hasMergeResult = in.nextFlag();
    unseenChanges = IdSet.readFrom(in);
    unseenBelow = in.nextUnsigned();
    unseenBySetAside = IdSet.readFrom(in);
    if (sent != null) {
      sent =
          new Sent(
              sent.atMillis(), sent.transaction(), sent.staged(), in.nextUnsigned(), in.nextFlag());
    }
  }

  /** Returns the idempotency key of a commit. */
  public String keyOf(String opening, long number) {
    return opening.isEmpty() ? identity + "-" + number : NumberedKeys.of(opening, number);
  }

  public List<String> unacknowledgedKeys() {
    List<String> keys = new ArrayList<>();
    unacknowledged.forEach(
        (opening, numbers) -> numbers.forEach(it -> keys.add(keyOf(opening, it))));
    return keys;
  }

  public long unacknowledgedCount() {
    return unacknowledged.values().stream().mapToLong(IdSet::size).sum();
  }

  byte[] encode() {
    ByteSink out = new ByteSink().putByte(usesSets ? FORMAT_VERSION : PLAIN_FORMAT);
    out.putText(identity).putText(home).putText(epoch).putText(replicaId).putFlag(settledIn);
    out.putUnsigned(batch).putUnsigned(serverSeq).putUnsigned(localSeq).putUnsigned(lastSyncMillis);
    out.putUnsigned(nextId).putUnsigned(nextNumber).putUnsigned(bytes);
    unsure
        .writeTo(aheadOfServer.writeTo(new IdSet().writeTo(out)))
        .putFlag(orderUpset)
        .putFlag(sent != null);
    if (sent != null) {
      out.putUnsigned(sent.atMillis())
          .putText(sent.transaction())
          .putList(sent.staged(), IdAlias::writeTo);
    }
    out.putList(
        unacknowledged.entrySet(),
        (each, to) -> each.getValue().writeTo(to.putText(each.getKey())));
    out.putTexts(openings);
    out.putUnsigned(seenSeq).putUnsigned(forgottenSeq).putFlag(hasForgottenLoss);
    out.putFlag(holdingsInDoubt).putUnsigned(partedSeq);
    out.putUnsigned(baseSeq).putUnsigned(uncutSeq).putFlag(hasMergeResult);
    unseenBySetAside.writeTo(unseenChanges.writeTo(out).putUnsigned(unseenBelow));
    if (sent != null) {
      out.putUnsigned(sent.lastNumber()).putFlag(sent.checksCuts());
    }
    return Entries.seal(KEY, out);
  }

  SyncPosition copy() {
    return decode(encode());
  }
}
