package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Map;

/**
 * Hands a relay's children to the owner. The relay has left once it has stored the owner's answer.
 * Until then it keeps its holdings, so it may serve on after any failure, and recall the attempt.
 * Thread-safe, but a recall must not overlap with an attempt.
 */
final class Handover {
  /** The name of the attempt that is to be recalled, or empty. Absent before the first attempt. */
  private static final String KEY = "relay/handover";

  private final EngineParts parts;
  private final UpstreamRegistration upstream;
  private volatile String failed;

  Handover(EngineParts parts, UpstreamRegistration upstream) {
    this.parts = parts;
    this.upstream = upstream;
    ByteSource in = parts.store().entries().find(KEY);
    failed = in == null ? "" : in.nextText();
  }

  /** Notes an attempt by the first release, which has no name to recall it by. */
  static void noteUnnamed(Batch batch) {
    if (batch.entry(KEY) == null) {
      batch.putEntry(KEY, new ByteSink().putText(""));
    }
  }

  /** Returns once the owner has all children as they are now. None may be served meanwhile. */
  Departure attempt() {
    boolean isDirect = upstream.info().mirror() == null;
    boolean isRepeat = parts.store().entries().find(KEY) != null;
    recall();
    save(parts.store().environment().newId());
    ByteSource answer = new ByteSource(send(parts.relayClients().export(failed)));
    String url = upstream.url();
    if (!answer.atEnd()) {
      return new Departure(answer.nextText(), url, isDirect);
    }
    if (isRepeat) {
      updateAtFirstRelease(isDirect);
    }
    return new Departure(isDirect ? url.substring(url.lastIndexOf('/') + 1) : "", url, isDirect);
  }

  /** Takes back the children of a failed attempt, which would keep garbage at the owner. */
  void recall() {
    if (!failed.isEmpty()) {
      send(parts.relayClients().recall(failed));
      save("");
    }
  }

  /** Such an owner skips the children that it has from an earlier attempt, so fetch for them. */
  private void updateAtFirstRelease(boolean isDirect) {
    Map<String, IdSet> children = parts.relayClients().holdingsOfChildren();
    if (!children.isEmpty()
        && (!isDirect || parts.store().locked(() -> !parts.stubs().sent().isEmpty()))) {
      throw StoreException.invalid(
          "the owner runs Holdfast 0.1.0, and may have this relay's clients as they were at an earlier attempt to leave; upgrade the owner, and try again");
    }
    children.forEach(
        (child, held) -> {
          IdSet left = held.minus(upstream.gone());
          left.add(StoredObject.ROOTS_ID);
          while (!left.isEmpty()) {
            FetchRequest some =
                FetchRequest.of(LongList.boxed(left.take(Limits.FETCH_OBJECTS)))
                    .withLimit(1)
                    .withReplica(child);
            upstream.call(service -> service.fetch(some));
          }
        });
  }

  private byte[] send(byte[] content) {
    return upstream.send(
        new Message(MessageTopic.ADOPT, upstream.epoch(), upstream.epoch(), content));
  }

  private void save(String name) {
    parts.run(batch -> batch.putEntry(KEY, new ByteSink().putText(name)));
    failed = name;
  }
}
