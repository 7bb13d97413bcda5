package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import java.util.List;

/**
 * A run of objects that a replica created, and the ids that the server gave them.
 *
 * @param version the commit that created them there
 */
public record Alias(long local, long server, long count, long version) {
  static Alias readFrom(ByteSource in) {
    return new Alias(in.nextUnsigned(), in.nextUnsigned(), in.nextUnsigned(), in.nextUnsigned());
  }

  /** Adds one pair to runs, and lengthens the last if it can. */
  public static void append(List<Alias> runs, long local, long server, long version) {
    Alias last = runs.isEmpty() ? null : runs.get(runs.size() - 1);
    if (last != null
        && last.local + last.count == local
        && last.server + last.count == server
        && last.version == version) {
      runs.set(runs.size() - 1, new Alias(last.local, last.server, last.count + 1, version));
    } else {
      runs.add(new Alias(local, server, 1, version));
    }
  }

  public Alias at(long commit) {
    return new Alias(local, server, count, commit);
  }

  IdSet localIds() {
    return IdSet.range(local, local + count);
  }

  ByteSink writeTo(ByteSink out) {
    return out.putUnsigned(local).putUnsigned(server).putUnsigned(count).putUnsigned(version);
  }
}
