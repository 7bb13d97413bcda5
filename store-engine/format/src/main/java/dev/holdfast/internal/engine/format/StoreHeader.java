package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/** The facts about a store that never change. In every format, the first byte is the version. */
public record StoreHeader(String epoch, int partitionSize, ServiceInfo.@Nullable Origin origin) {
  public static final String KEY = "header";
  public static final int FORMAT_VERSION = 1;

  public static StoreHeader decode(byte[] stored) {
    // The version is checked before the checksum, which a later format may compute differently.
    int version = new ByteSource(stored).nextByte();
    if (version > FORMAT_VERSION) {
      throw StoreException.unavailable(
          "the store has format version %d, and this Holdfast reads up to %d; use a newer Holdfast"
              .formatted(version, FORMAT_VERSION));
    }
    ByteSource in = Entries.open(KEY, stored);
    in.nextByte();
    return new StoreHeader(
        in.nextText(),
        (int) in.nextUnsigned(),
        in.nextFlag()
            ? new ServiceInfo.Origin(in.nextText(), in.nextUnsigned(), in.nextUnsigned())
            : null);
  }

  public byte[] encode() {
    ByteSink out = new ByteSink().putByte(FORMAT_VERSION).putText(epoch);
    out.putUnsigned(partitionSize).putFlag(origin != null);
    if (origin != null) {
      out.putText(origin.epoch()).putUnsigned(origin.seq()).putUnsigned(origin.nextId());
    }
    return Entries.seal(KEY, out);
  }

  /** Refuses a request that names another epoch. */
  public void checkEpoch(@Nullable String named) {
    if (named != null && !Terms.epochIn(named).equals(epoch)) {
      throw StoreException.expired(
          "epoch %s is over: the service is in epoch \"%s\", where an id may name another object"
              .formatted(StoreException.quote(named), epoch));
    }
  }
}
