package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.transaction.NumberedKeys;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * How far a replica has come. Every batch stores it. Only a {@link LocalBatch} alters one, and that
 * is its own copy. Its first byte is the format version, in every format.
 */
public final class SyncPosition {
  static final String KEY = "replica";
  private static final int FORMAT_VERSION = 2;

  /**
   * The oldest commit may have reached the server.
   *
   * @param transaction where it is staged; empty if it goes in one request
   */
  public record Sent(long atMillis, String transaction, List<IdAlias> staged) {}

  /** Starts the idempotency keys of the commits that were made in format 1. */
  public String identity = "";

  /** The address under which the epoch was last seen. */
  public String home = "";

  /** Empty until the server was first reached. */
  public String epoch = "";

  /** Its registration; empty if it has none. */
  public String replicaId = "";

  /** Whether that registration has had its first report, and a pull after it. */
  public boolean settledIn;

  /** Every copy starts from the server's state as of this commit, or from a push since. */
  public long serverSeq;

  public long localSeq;
  public long lastSyncMillis;
  public long nextId = IdMap.FIRST_MADE_HERE + 1;
  public long nextNumber = 1;
  public long bytes;
  public @Nullable Sent sent;

  /** The numbers of pushed commits whose keys the server still keeps for it, by their opening. */
  public NavigableMap<String, IdSet> unacknowledged = new TreeMap<>();

  /** The last opening that the server is known to have heard of, and the one after it. */
  public List<String> openings = List.of();

  /** The latest of the server's commits that anything here may stem from. */
  public long seenSeq;

  /** The latest version of an object that it pushed a change to, and has no trace of any more. */
  public long forgottenSeq;

  /** Whether the backup that the server was restored from is older than that. */
  public boolean hasForgottenLoss;

  /** The server has begun another term, and if it was put back, it may lack some holdings. */
  public boolean holdingsInDoubt;

  /** The copies that are newer than the backup that the server was restored from. */
  public IdSet aheadOfServer = new IdSet();

  /** The last commit of that backup. What the server has with a later version, others changed. */
  public long partedSeq = Long.MAX_VALUE;

  /**
   * The copies that may differ from the server's though the versions agree, as after adding to one.
   */
  public IdSet unsure = new IdSet();

  /** Whether a push has given ids out of turn, so that the sets of waiting commits need sorting. */
  public boolean orderUpset;

  long batch;

  static SyncPosition decode(byte[] stored) {
    int version = new ByteSource(stored).nextByte();
    if (version > FORMAT_VERSION) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          "the replica has format version %d, and this Holdfast reads up to %d; use a newer Holdfast"
              .formatted(version, FORMAT_VERSION));
    }
    ByteSource in = Entries.open(KEY, stored);
    in.nextByte();
    SyncPosition mark = new SyncPosition();
    mark.identity = in.nextText();
    mark.home = in.nextText();
    mark.epoch = in.nextText();
    mark.replicaId = in.nextText();
    mark.settledIn = in.nextFlag();
    mark.batch = in.nextUnsigned();
    mark.serverSeq = in.nextUnsigned();
    mark.localSeq = in.nextUnsigned();
    mark.lastSyncMillis = in.nextUnsigned();
    mark.nextId = in.nextUnsigned();
    mark.nextNumber = in.nextUnsigned();
    mark.bytes = in.nextUnsigned();
    IdSet ofFormatOne = IdSet.readFrom(in);
    if (!ofFormatOne.isEmpty()) {
      mark.unacknowledged.put("", ofFormatOne);
    }
    mark.aheadOfServer = IdSet.readFrom(in);
    mark.unsure = IdSet.readFrom(in);
    mark.orderUpset = in.nextFlag();
    if (in.nextFlag()) {
      mark.sent =
          new Sent(in.nextUnsigned(), in.nextText(), StoredList.read(in, IdAlias::readFrom));
    }
    if (version > 1) {
      StoredList.read(in, it -> Map.entry(it.nextText(), IdSet.readFrom(it)))
          .forEach(it -> mark.unacknowledged.put(it.getKey(), it.getValue()));
      mark.openings = StoredList.read(in, ByteSource::nextText);
      mark.seenSeq = in.nextUnsigned();
      mark.forgottenSeq = in.nextUnsigned();
      mark.hasForgottenLoss = in.nextFlag();
      mark.holdingsInDoubt = in.nextFlag();
      mark.partedSeq = in.nextUnsigned();
    } else if (mark.nextNumber > 1) {
      // That format kept no trace of the objects that it had changed and dropped.
      mark.forgottenSeq = mark.serverSeq;
    }
    return mark;
  }

  /** The idempotency key of a commit. */
  public String keyOf(String opening, long number) {
    return opening.isEmpty() ? identity + "-" + number : NumberedKeys.of(opening, number);
  }

  public List<String> unacknowledgedKeys() {
    List<String> keys = new ArrayList<>();
    unacknowledged.forEach(
        (opening, numbers) -> numbers.forEach(it -> keys.add(keyOf(opening, it))));
    return keys;
  }

  byte[] encode() {
    ByteSink out = new ByteSink().putByte(FORMAT_VERSION);
    out.putText(identity).putText(home).putText(epoch).putText(replicaId).putFlag(settledIn);
    out.putUnsigned(batch).putUnsigned(serverSeq).putUnsigned(localSeq).putUnsigned(lastSyncMillis);
    out.putUnsigned(nextId).putUnsigned(nextNumber).putUnsigned(bytes);
    unsure
        .writeTo(aheadOfServer.writeTo(new IdSet().writeTo(out)))
        .putFlag(orderUpset)
        .putFlag(sent != null);
    if (sent != null) {
      StoredList.write(
          sent.staged(),
          IdAlias::writeTo,
          out.putUnsigned(sent.atMillis()).putText(sent.transaction()));
    }
    StoredList.write(
        unacknowledged.entrySet(),
        (each, to) -> each.getValue().writeTo(to.putText(each.getKey())),
        out);
    StoredList.write(openings, (name, to) -> to.putText(name), out);
    out.putUnsigned(seenSeq).putUnsigned(forgottenSeq).putFlag(hasForgottenLoss);
    out.putFlag(holdingsInDoubt).putUnsigned(partedSeq);
    return Entries.seal(KEY, out);
  }

  SyncPosition copy() {
    return decode(encode());
  }
}
