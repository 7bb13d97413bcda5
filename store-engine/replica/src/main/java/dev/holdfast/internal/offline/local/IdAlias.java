package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import java.util.List;

/**
 * A run of objects that a replica created, and the ids that the server gave them.
 *
 * @param version the server's commit that created the objects
 */
public record IdAlias(long local, long server, long count, long version) {
  static IdAlias readFrom(ByteSource in) {
    return new IdAlias(in.nextUnsigned(), in.nextUnsigned(), in.nextUnsigned(), in.nextUnsigned());
  }

  /** Adds one pair of ids to the runs, by extending the last run if possible. */
  public static void append(List<IdAlias> runs, long local, long server, long version) {
    IdAlias last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
    if (last != null
        && last.local + last.count == local
        && last.server + last.count == server
        && last.version == version) {
      runs.set(runs.size() - 1, new IdAlias(last.local, last.server, last.count + 1, version));
    } else {
      runs.add(new IdAlias(local, server, 1, version));
    }
  }

  public IdAlias at(long commit) {
    return new IdAlias(local, server, count, commit);
  }

  IdSet localIds() {
    return IdSet.range(local, local + count);
  }

  ByteSink writeTo(ByteSink out) {
    return out.putUnsigned(local).putUnsigned(server).putUnsigned(count).putUnsigned(version);
  }
}
