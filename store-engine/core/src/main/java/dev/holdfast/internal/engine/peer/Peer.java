package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.store.error.StoreException;

/**
 * The service that a peer's name stands for. Records hold the name, so its meaning never changes.
 *
 * @param identity the peer's epoch
 * @param url empty once the peer is removed, and after a restore
 * @param highestId the highest id ever referred to under this name, or 0
 */
public record Peer(String name, String identity, String url, String token, long highestId) {
  public static Peer readFrom(ByteSource in) {
    return new Peer(in.nextText(), in.nextText(), in.nextText(), in.nextText(), in.nextUnsigned());
  }

  /** Checks a name or an identity, since both become keys in the storage. */
  public static String checkName(String name) {
    if (!name.matches("[A-Za-z0-9][A-Za-z0-9._-]{0,63}")) {
      throw StoreException.invalid(
          StoreException.quote(name)
              + " is no valid name of a peer; use 1 to 64 ASCII letters, digits, \".\", \"_\" and \"-\", starting with a letter or a digit");
    }
    return name;
  }

  public static Peer checked(Peer peer) {
    checkName(peer.name);
    checkName(peer.identity);
    return peer;
  }

  public ByteSink writeTo(ByteSink out) {
    return out.putText(name).putText(identity).putText(url).putText(token).putUnsigned(highestId);
  }

  public boolean isRemoved() {
    return url.isEmpty();
  }

  public Peer removed() {
    return new Peer(name, identity, "", "", highestId);
  }

  /** The key of the peer's entry in a store. */
  public String key() {
    return PeerTable.PREFIX + name;
  }

  /** Leaves out the token. */
  @Override
  public String toString() {
    return "peer " + StoreException.quote(name);
  }
}
