package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiPredicate;

/**
 * The references into peers in the versions of one object that one client was sent, or wrote.
 * Immutable.
 *
 * @param stamp when the object was last sent
 * @param newest the latest version that was sent whole
 */
record SentObject(long stamp, long newest, Map<Value.PeerRef, Use> uses) {
  static final SentObject NEVER = new SentObject(0, 0, Map.of());

  /**
   * What is known of one reference.
   *
   * @param version the latest version that had it
   * @param stamp when it was last sent
   * @param cutBy a version that lacks it, as do all later ones that the client was sent; or {@link
   *     #UNCUT}
   */
  record Use(long version, long stamp, long cutBy) {
    static final long UNCUT = Long.MAX_VALUE;

    Use lackedBy(long other) {
      return new Use(version, stamp, Math.min(cutBy, other));
    }
  }

  /** Reads the form of the first release, in which all references have the object's stamp. */
  static SentObject readPlain(ByteSource in) {
    SentObject sent = new SentObject(in.nextUnsigned(), in.nextUnsigned(), new LinkedHashMap<>());
    for (int count = in.nextCount(); count > 0; count--) {
      sent.uses.put(
          new Value.PeerRef(in.nextText(), in.nextUnsigned()),
          new Use(in.nextUnsigned(), sent.stamp, Use.UNCUT));
    }
    return sent;
  }

  static SentObject readStored(ByteSource in) {
    SentObject sent = readPlain(in);
    if (!in.atEnd()) {
      sent.uses.replaceAll(
          (stub, use) -> new Use(use.version, in.nextUnsigned(), in.nextUnsigned()));
    }
    return sent;
  }

  ByteSink writePlain(ByteSink out) {
    out.putUnsigned(stamp).putUnsigned(newest).putUnsigned(uses.size());
    uses.forEach(
        (stub, use) -> out.putText(stub.peer()).putUnsigned(stub.id()).putUnsigned(use.version));
    return out;
  }

  /**
   * The first release ignores what follows the plain form. Without that, a stub only lasts longer.
   */
  ByteSink stored() {
    ByteSink out = writePlain(new ByteSink());
    uses.values().forEach(use -> out.putUnsigned(use.stamp).putUnsigned(use.cutBy));
    return out;
  }

  /** Adds a whole version, which may be older than one that was sent before. */
  SentObject fetched(long now, long version, StubSet stubs) {
    Map<Value.PeerRef, Use> next = new LinkedHashMap<>(uses);
    next.replaceAll(
        (stub, use) ->
            use.version < version && !stubs.contains(stub) ? use.lackedBy(version) : use);
    stubs.forEach(
        stub ->
            next.merge(
                stub,
                new Use(version, now, Use.UNCUT),
                (old, fresh) ->
                    new Use(
                        Math.max(old.version, version),
                        Math.max(old.stamp, now),
                        old.cutBy > version ? old.cutBy : Use.UNCUT)));
    return new SentObject(Math.max(stamp, now), Math.max(newest, version), next);
  }

  /** Adds references that the client has at a commit, in a version that may have others too. */
  SentObject with(long now, long seq, StubSet stubs) {
    long latest = Math.max(stamp, now);
    Map<Value.PeerRef, Use> next = new LinkedHashMap<>(uses);
    stubs.forEach(
        stub ->
            next.merge(
                stub,
                new Use(Math.max(seq, newest), latest, Use.UNCUT),
                (old, fresh) -> new Use(Math.max(old.version, fresh.version), latest, Use.UNCUT)));
    return new SentObject(latest, newest, next);
  }

  /** Adds what another service has sent the same client, as if it were sent from here now. */
  SentObject joined(SentObject other, long now) {
    long latest = Math.max(stamp, now);
    Map<Value.PeerRef, Use> next = new LinkedHashMap<>(uses);
    other.uses.forEach(
        (stub, use) -> {
          long version = Math.max(use.version, next.getOrDefault(stub, use).version);
          next.put(stub, new Use(version, latest, Use.UNCUT));
        });
    return new SentObject(latest, Math.max(newest, other.newest), next);
  }

  /** Compares the references sent up to a stamp with a version that was the latest after it. */
  SentObject comparedWith(long upTo, SentStubs.Latest latest) {
    Map<Value.PeerRef, Use> next = new LinkedHashMap<>(uses);
    next.replaceAll(
        (stub, use) ->
            use.stamp <= upTo && !latest.stubs().contains(stub)
                ? use.lackedBy(latest.version())
                : use);
    return new SentObject(stamp, newest, next);
  }

  /** Drops those of the references sent up to a stamp that the client is known to be rid of. */
  SentObject without(long upTo, BiPredicate<Value.PeerRef, Use> isRidOf) {
    Map<Value.PeerRef, Use> next = new LinkedHashMap<>(uses);
    next.entrySet()
        .removeIf(it -> it.getValue().stamp <= upTo && isRidOf.test(it.getKey(), it.getValue()));
    return new SentObject(stamp, newest, next);
  }
}
