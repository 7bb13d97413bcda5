package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.collector.CollectorJournal;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.collector.CollectorSettings;

/**
 * The first frame, which describes the service that was backed up.
 *
 * @param epoch the origin of a restored service, which gets a new epoch
 * @param objects the number of objects, without the roots object
 */
record Manifest(
    String epoch,
    long seq,
    long nextId,
    int partitionSize,
    long objects,
    CollectorSettings collector) {
  /** Ignores any bytes that a later version has appended. */
  static Manifest readFrom(ByteSource in) {
    return new Manifest(
        in.nextText(),
        number(in, Long.MAX_VALUE >> 1),
        number(in, IdSet.ID_LIMIT),
        ServiceInfo.checkPartitionSize(in.nextUnsigned()),
        number(in, IdSet.ID_LIMIT),
        CollectorJournal.readSettings(in));
  }

  void writeTo(ByteSink out) {
    out.putText(epoch).putUnsigned(seq).putUnsigned(nextId);
    out.putUnsigned(partitionSize).putUnsigned(objects);
    CollectorJournal.writeSettings(collector, out);
  }

  private static long number(ByteSource in, long most) {
    long number = in.nextUnsigned();
    if (number < 0 || number > most) {
      throw ByteSource.malformed("a number is out of range");
    }
    return number;
  }
}
