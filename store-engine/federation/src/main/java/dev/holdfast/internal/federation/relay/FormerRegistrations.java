package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The registrations that a relay had under another token or at another upstream. Each is stored
 * until it has been ended, which must wait until the present one holds all that it held. One at
 * another upstream must also wait until the relays above have told the owner so. Thread-safe.
 */
final class FormerRegistrations {
  private static final String KEY = "relay/former";
  private static final int MOST = 32;

  /** An address that the relay was told to give up must not be sent its token for long. */
  private static final Duration ADDRESS_TRIED_FOR = Duration.ofDays(1);

  private static final Duration RETRY_PAUSE = Duration.ofMinutes(1);

  private record Former(
      String url, String token, String id, List<String> marks, long sinceMillis) {}

  private final EngineParts parts;
  private final Network network;
  private final UpstreamRegistration upstream;
  private final ReportMarks marks;
  private final Set<Former> toldUpstream = ConcurrentHashMap.newKeySet();

  /** Those whose holdings the owner is known to keep without them. */
  private final Set<Former> replaced = ConcurrentHashMap.newKeySet();

  private volatile Instant nextTry = Instant.MIN;
  private volatile List<Former> all;

  /** Those that hold nothing which the relay or its children still need. */
  private volatile List<Former> spare = List.of();

  FormerRegistrations(
      EngineParts parts, Network network, UpstreamRegistration upstream, ReportMarks marks) {
    this.parts = parts;
    this.network = network;
    this.upstream = upstream;
    this.marks = marks;
    ByteSource in = parts.store().entries().find(KEY);
    List<Former> stored = new ArrayList<>();
    while (in != null && !in.atEnd()) {
      stored.add(
          new Former(in.nextText(), in.nextText(), in.nextText(), in.nextTexts(), in.nextSigned()));
    }
    all = List.copyOf(stored);
  }

  /** Notes a registration that the relay is about to give up, or to use at another address. */
  void add(String url, String token, String id, Batch batch) {
    if (!id.isEmpty()) {
      List<Former> next = new ArrayList<>(all);
      // The earlier note has the token that opened it, which the first release asks for.
      String opener =
          next.stream()
              .filter(it -> it.id().equals(id) && it.url().equals(url))
              .map(Former::token)
              .findFirst()
              .orElse(token);
      next.removeIf(it -> it.id().equals(id) && it.url().equals(url));
      next.add(new Former(url, opener, id, marks.all(), parts.store().nowMillis()));
      save(next.subList(Math.max(next.size() - MOST, 0), next.size()), batch);
      batch.onPublish(
          () -> {
            spare = List.of();
            toldUpstream.clear();
            nextTry = Instant.MIN;
          });
    }
  }

  boolean isEmpty() {
    return all.isEmpty();
  }

  boolean areAllSpare() {
    return spare.containsAll(all);
  }

  /** Notes that the present registration holds all, or that the relay has left. */
  void declareSpare() {
    spare = all;
  }

  /** Ends the spare registrations that the upstream or a service above it has. */
  void endAtUpstream() {
    for (Former former : spare) {
      if (all.contains(former) && !toldUpstream.contains(former)) {
        endAtUpstream(former);
        toldUpstream.add(former);
      }
    }
  }

  /** Also calls the addresses that the relay had before, which may take long, once a minute. */
  void endEverywhere() {
    endAtUpstream();
    Instant now = parts.store().now();
    if (spare.stream().noneMatch(all::contains) || now.isBefore(nextTry)) {
      return;
    }
    nextTry = now.plus(RETRY_PAUSE);
    for (Former former : spare) {
      if (!all.contains(former)) {
        continue;
      }
      if (!upstream.hasLeft() && !replaced.contains(former)) {
        // A relay of the first release is in the way. Ask again, since it may be upgraded.
        toldUpstream.remove(former);
        if (isTooOld(former)) {
          forget(former);
        }
      } else if (endAtItsAddress(former)) {
        // That service may have left just now, and handed the registration to the owner.
        endAtUpstream(former);
        forget(former);
      }
    }
  }

  private void endAtUpstream(Former former) {
    // Read the address first: one that is given meanwhile holds nothing yet, and must not be asked.
    StoredUpstream present = upstream.state();
    if (!spare.contains(former)) {
      return;
    }
    boolean isInUse = upstream.uses(former.id());
    boolean isHere = former.url().equals(present.url());
    if (isInUse && (isHere || !marks.hasToldAfter(former.marks()))) {
      forget(former);
      return;
    }
    try {
      ReleaseRequest.Answer answer =
          upstream.call(unused -> release(former, present.url(), present.token()));
      if (answer.isFromHere() || isHere) {
        forget(former);
      } else if (answer.ownerKnowsAll()) {
        replaced.add(former);
      }
    } catch (StoreException e) {
      if (!ReleaseRequest.isUnknownTo(e)) {
        throw e;
      }
      if (isHere || upstream.info().mirror() == null) {
        replaced.add(former);
      }
      if (mayDeregister(former)
          && spare.contains(former)
          && upstream.call(service -> deregister(service, former))
          && isHere) {
        forget(former);
      }
    }
  }

  /** Returns false if it should be tried again. */
  private boolean endAtItsAddress(Former former) {
    try {
      return tryToEnd(former);
    } catch (StoreException e) {
      if (upstream.hasLeft()) {
        upstream.health().fail(e);
      }
      return e.code() != ErrorCode.UNAVAILABLE || isTooOld(former);
    }
  }

  private boolean isTooOld(Former former) {
    return parts.store().nowMillis() - former.sinceMillis() > ADDRESS_TRIED_FOR.toMillis();
  }

  private boolean tryToEnd(Former former) {
    try {
      release(former, former.url(), former.token());
      return true;
    } catch (StoreException e) {
      if (!ReleaseRequest.isUnknownTo(e)) {
        throw e;
      }
    }
    if (!mayDeregister(former)) {
      return upstream.uses(former.id());
    }
    try (ObjectService service = network.connect(former.url(), former.token())) {
      deregister(service, former);
      return true;
    }
  }

  /**
   * The first release forgets the keys of a registration's commits when it ends, unless a relay has
   * left. A durable child may yet repeat such a commit.
   */
  private boolean mayDeregister(Former former) {
    return upstream.hasLeft()
        || (!upstream.uses(former.id())
            && parts.registry().list().stream().noneMatch(it -> it.settings().durable()));
  }

  /** Returns false if the registration answers to another token. */
  private static boolean deregister(ObjectService service, Former former) {
    try {
      service.deregister(former.id());
      return true;
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.FORBIDDEN);
      return false;
    }
  }

  private ReleaseRequest.Answer release(Former former, String url, String token) {
    Message request =
        new ReleaseRequest(former.id(), former.marks(), upstream.uses(former.id()))
            .toMessage(upstream.epoch());
    return ReleaseRequest.Answer.decode(
        network.call(url, token, request.encode(), MessageTopic.RELEASE.patience()));
  }

  private void forget(Former former) {
    replaced.remove(former);
    parts.run(batch -> save(all.stream().filter(it -> !it.equals(former)).toList(), batch));
  }

  private void save(List<Former> next, Batch batch) {
    ByteSink out = new ByteSink();
    next.forEach(
        it ->
            out.putText(it.url())
                .putText(it.token())
                .putText(it.id())
                .putTexts(it.marks())
                .putSigned(it.sinceMillis()));
    if (next.isEmpty()) {
      batch.deleteEntry(KEY);
    } else {
      batch.putEntry(KEY, out);
    }
    batch.onPublish(() -> all = List.copyOf(next));
  }
}
