package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.registration.HoldingsRecorder.Claim;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.jdk.Sha256;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A commit's idempotency key, and the entry that remembers its answer. */
final class IdempotencyKey implements CommitKey {
  static final String PREFIX = "key/";

  /** The condition of a commit that tolerates every cut. */
  static final long ANY_CUT = Long.MAX_VALUE;

  private static final int NAME_BYTES = 18;

  private final String text;
  private final String entryKey;
  private final byte[] digest;
  private final long uncutSince;

  IdempotencyKey(String text, byte[] digest, long uncutSince) {
    this.text = text;
    this.entryKey = entryKey(text);
    this.digest = digest;
    this.uncutSince = uncutSince;
  }

  /** Hashes the key, since the user may choose any text. */
  static String entryKey(String text) {
    byte[] hash = Sha256.of(new ByteSink().putText(text).toArray());
    return PREFIX + Base64.getUrlEncoder().encodeToString(Arrays.copyOf(hash, NAME_BYTES));
  }

  /**
   * The content of a key's entry.
   *
   * @param replica the id of the registered client that made the commit, or empty
   * @param kept whether the entry stays until that client acknowledges it
   * @param uncutSince the condition on cuts that the commit met
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared as a whole
  record Answer(
      long atMillis,
      byte[] digest,
      long seq,
      long firstId,
      String replica,
      long stamp,
      boolean kept,
      long uncutSince) {

    static Answer readFrom(ByteSource in) {
      return new Answer(
          in.nextSigned(),
          in.nextBytes(),
          in.nextUnsigned(),
          in.nextUnsigned(),
          in.nextText(),
          in.nextUnsigned(),
          in.nextFlag(),
          in.atEnd() ? ANY_CUT : in.nextUnsigned());
    }

    ByteSink encode() {
      ByteSink out = new ByteSink().putSigned(atMillis).putBytes(digest);
      out.putUnsigned(seq).putUnsigned(firstId).putText(replica).putUnsigned(stamp).putFlag(kept);
      return uncutSince == ANY_CUT ? out : out.putUnsigned(uncutSince);
    }
  }

  /** Lets these keys of a durable client expire like any other key. */
  static void acknowledge(Batch batch, String replica, List<String> keys) {
    Map<String, Answer> kept = new TreeMap<>();
    for (String key : keys) {
      ByteSource in = batch.entry(entryKey(key));
      Answer answer = in == null ? null : Answer.readFrom(in);
      if (answer != null && answer.kept() && answer.replica().equals(replica)) {
        kept.put(entryKey(key), answer);
      }
    }
    kept.forEach(
        (key, it) ->
            batch.putEntry(
                key,
                new Answer(
                        it.atMillis(),
                        it.digest(),
                        it.seq(),
                        it.firstId(),
                        replica,
                        it.stamp(),
                        false,
                        it.uncutSince())
                    .encode()));
  }

  /**
   * Returns whether an applied commit met the condition on cuts that it names now. It may have been
   * refused with that condition, and applied with a later one under the same key.
   */
  static boolean hasMetCondition(
      KeyedCommit applied, Function<String, @Nullable ByteSource> entries) {
    OptionalLong named = applied.changes().uncutSince();
    ByteSource in = named.isEmpty() ? null : entries.apply(entryKey(applied.key()));
    return in == null || Answer.readFrom(in).uncutSince() <= named.getAsLong();
  }

  @Override
  public @Nullable CommitResult recall(
      Batch batch, PreparedChanges changes, HoldingsRecorder holdingsRecorder) {
    ByteSource in = batch.entry(entryKey);
    if (in == null) {
      NumberedKeys.checkUnused(text, batch);
      return null;
    }
    Answer first = Answer.readFrom(in);
    if (!Arrays.equals(first.digest(), digest)) {
      throw CommitOutcomes.keyReuse(
          text, "was used for other changes; give each commit its own key");
    }
    String replica = changes.changes().replica();
    OptionalLong stamp = OptionalLong.empty();
    if (replica != null) {
      stamp = replica.equals(first.replica()) ? OptionalLong.of(first.stamp()) : stamp;
      stamp =
          holdingsRecorder.holdAgain(
              batch, replica, stamp, changes.createdOrLinked(first.firstId()));
    }
    return new CommitResult(first.seq(), changes.ids(first.firstId()), stamp);
  }

  @Override
  public CommitKey asRelayed(Batch batch, ChangeSet changes) {
    ByteSource in = batch.entry(entryKey);
    Answer first = in == null ? null : Answer.readFrom(in);
    // A relay always commits under a registration of its own.
    if (first == null
        || Arrays.equals(first.digest(), digest)
        || first.replica().isEmpty()
        || first.replica().equals(changes.replica())) {
      return this;
    }
    return new IdempotencyKey(text, ChangeSetDigest.of("", changes), uncutSince);
  }

  @Override
  public void remember(
      Batch batch, CommitResult result, long firstId, @Nullable Claim claim, long nowMillis) {
    NumberedKeys.noteUse(text, batch, nowMillis);
    String replica = claim == null ? "" : claim.clientId();
    boolean kept = claim != null && claim.isDurable();
    long stamp = result.stamp().orElse(0);
    batch.putEntry(
        entryKey,
        new Answer(nowMillis, digest, result.seq(), firstId, replica, stamp, kept, uncutSince)
            .encode());
  }

  @Override
  public void rememberRefusal(Batch batch, long nowMillis) {
    // A refusal has the form of an answer, so that it expires in the same way.
    batch.putEntry(
        refusalKey(), new Answer(nowMillis, digest, 0, 0, "", 0, false, ANY_CUT).encode());
  }

  @Override
  public void checkNotRefused(Batch batch) {
    if (batch.entry(refusalKey()) != null) {
      throw CommitOutcomes.earlierRefusal(text);
    }
  }

  /** A refusal has an entry of its own, since other changes may still use the key. */
  private String refusalKey() {
    return entryKey(text + " " + HexFormat.of().formatHex(digest)) + "!";
  }
}
