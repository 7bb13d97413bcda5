package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * The facts about a store that never change, and its format, which only rises. In every format, the
 * first byte is the version.
 */
public record StoreHeader(
    String epoch, int partitionSize, ServiceInfo.@Nullable Origin origin, int format) {
  public static final String KEY = "header";

  /** The format of a store that uses nothing which the first release lacks. */
  public static final int FIRST_FORMAT = 1;

  /** The newest format that this release reads. */
  public static final int FORMAT_VERSION = 2;

  public StoreHeader(String epoch, int partitionSize, ServiceInfo.@Nullable Origin origin) {
    this(epoch, partitionSize, origin, FIRST_FORMAT);
  }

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
            : null,
        version);
  }

  public StoreHeader withFormat(int version) {
    return new StoreHeader(epoch, partitionSize, origin, version);
  }

  public byte[] encode() {
    ByteSink out = new ByteSink().putByte(format).putText(epoch);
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
