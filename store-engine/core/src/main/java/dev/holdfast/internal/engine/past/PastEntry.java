package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.store.error.StoreException;

/** An entry that has something as it was from one commit until another replaced it. */
public sealed interface PastEntry permits PastVersion, PastBlock {
  /** All keys start so, and end in the commit that replaced what they have. */
  String ALL = "past/";

  /** Checks the key too, since it may come from a backup. */
  static PastEntry read(String key, ByteSource in) {
    PastEntry entry;
    try {
      entry =
          key.startsWith(PastBlock.PREFIX) ? PastBlock.read(key, in) : PastVersion.read(key, in);
    } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
      entry = null;
    }
    if (entry == null
        || !entry.key().equals(key)
        || entry.from() < 0
        || entry.from() >= entry.until()) {
      throw ByteSource.malformed(StoreException.quote(key) + " is no entry of the history");
    }
    return entry;
  }

  /** The first commit whose state has it, or an earlier one if that is not known. */
  long from();

  long until();

  String key();

  ByteSink encode();

  /** The objects that it refers to in this service. */
  long[] references();
}
