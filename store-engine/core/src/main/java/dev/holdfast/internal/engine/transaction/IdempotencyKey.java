package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.store.ChangeSet;
import dev.holdfast.store.CommitResult;
import dev.holdfast.store.StoreException;
import java.util.Arrays;
import java.util.Base64;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** A commit's idempotency key, and the entry that remembers its answer. */
final class IdempotencyKey {
  static final String PREFIX = "key/";
  private static final int NAME_BYTES = 18;

  private final String text;
  private final String entryKey;
  private final byte[] fingerprint;

  private IdempotencyKey(String text, byte[] fingerprint) {
    this.text = text;
    this.entryKey = entryKey(text);
    this.fingerprint = fingerprint;
  }

  /**
   * @param transaction empty for a commit outside one
   */
  static @Nullable IdempotencyKey of(@Nullable String text, String transaction, ChangeSet changes) {
    if (text == null) {
      return null;
    }
    PreparedChanges.checkName("idempotency key", text);
    return new IdempotencyKey(text, Fingerprint.of(transaction, changes));
  }

  /** Hashed, since a key is any text of the user's. */
  static String entryKey(String text) {
    byte[] hash = Fingerprint.sha256().digest(new ByteSink().putText(text).toArray());
    return PREFIX + Base64.getUrlEncoder().encodeToString(Arrays.copyOf(hash, NAME_BYTES));
  }

  static long writtenAtMillis(ByteSource entry) {
    return entry.nextSigned();
  }

  /** The first answer, if this commit has been made before. */
  @Nullable CommitResult recall(Batch batch, PreparedChanges changes) {
    ByteSource in = batch.entry(entryKey);
    if (in == null) {
      return null;
    }
    writtenAtMillis(in);
    if (!Arrays.equals(in.nextBytes(), fingerprint)) {
      throw StoreException.invalid(
          "the idempotency key "
              + StoreException.quote(text)
              + " was used for other changes; give each commit its own key");
    }
    return new CommitResult(
        in.nextUnsigned(), changes.ids(in.nextUnsigned()), OptionalLong.empty());
  }

  void remember(Batch batch, CommitResult result, long firstId, long nowMillis) {
    ByteSink out = new ByteSink().putSigned(nowMillis).putBytes(fingerprint);
    batch.putEntry(entryKey, out.putUnsigned(result.seq()).putUnsigned(firstId));
  }
}
