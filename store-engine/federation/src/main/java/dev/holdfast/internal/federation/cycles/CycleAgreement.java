package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.federation.messaging.PeerClock;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;

/**
 * Makes either all services of a garbage cycle reclaim it, or none. A client may link to garbage by
 * id, so no service may reclaim alone. Each first freezes its part in an {@link AgreementVote}, and
 * the cycle is condemned only if all could. A round is durable from before its first message until
 * all services have heard the outcome. Thread-safe.
 */
final class CycleAgreement {
  private static final String PREFIX = "round/";

  private record Round(List<String> services, boolean reclaims) {}

  private final EngineParts parts;
  private final Messenger messenger;
  private final PeerClock clock;

  /** The open rounds, by number. Changed only under the store's lock. */
  private final Map<Long, Round> unfinished = new ConcurrentSkipListMap<>();

  private final Set<Long> voting = ConcurrentHashMap.newKeySet();

  CycleAgreement(EngineParts parts, Messenger messenger, PeerClock clock) {
    this.parts = parts;
    this.messenger = messenger;
    this.clock = clock;
    parts
        .store()
        .entries()
        .forEach(
            PREFIX,
            (key, in) ->
                unfinished.put(Entries.number(key), new Round(in.nextTexts(), in.nextFlag())));
  }

  /** All rounds ask in this order, so that of two rounds at once, one gets all its votes. */
  static List<String> servicesOf(Set<PeerLink> links) {
    return links.stream()
        .flatMap(link -> Stream.of(link.holder(), link.target().service()))
        .distinct()
        .sorted()
        .toList();
  }

  /** Returns the number of objects reclaimed by service, or nothing unless all of them agreed. */
  Map<String, Long> reclaim(
      Set<PeerLink> garbage, Summary evidence, CycleSearch search, Absences absent) {
    long number = clock.next();
    List<String> services = servicesOf(garbage);
    voting.add(number);
    try {
      save(number, new Round(services, false));
      Map<String, Long> objects = new TreeMap<>();
      for (String service : services) {
        long vote =
            vote(
                service,
                AgreementVote.Proposal.of(number, search.automatic(), service, garbage, evidence),
                absent);
        if (vote < 0) {
          return Map.of();
        }
        objects.put(service, vote);
      }
      save(number, new Round(services, true));
      return objects;
    } finally {
      voting.remove(number);
      finish();
    }
  }

  /** Sends each outcome to the services yet to confirm it. A crash while voting means "no". */
  void finish() {
    List<Long> numbers =
        unfinished.keySet().stream().filter(number -> !voting.contains(number)).toList();
    for (long number : numbers) {
      // Read in the writer, where it is known whether a failed write of the decision happened.
      parts
          .write(batch -> Optional.ofNullable(unfinished.get(number)))
          .ifPresent(round -> tell(number, round));
    }
  }

  boolean hasOpenRounds() {
    return !unfinished.isEmpty();
  }

  /** Forgets the open rounds, for when a service will never answer. */
  void abandon() {
    parts.run(
        batch ->
            unfinished.keySet().stream()
                .filter(number -> !voting.contains(number))
                .forEach(number -> forget(number, batch)));
  }

  private long vote(String service, AgreementVote.Proposal proposal, Absences absent) {
    long vote;
    try {
      vote =
          messenger
              .ask(service, MessageTopic.PREPARE, proposal.writeTo(new ByteSink()))
              .nextSigned();
    } catch (StoreException e) {
      if (service.equals(messenger.identity())) {
        throw e;
      }
      // That is how the first release says that it is paused.
      if (!Messenger.isRefused(e, ErrorCode.CONFLICT)) {
        absent.silent().add(service);
        return AgreementVote.AGAINST;
      }
      vote = AgreementVote.PAUSED;
    }
    if (vote == AgreementVote.PAUSED) {
      absent.paused().add(service);
    }
    return vote;
  }

  private void tell(long number, Round round) {
    List<String> unheard = new ArrayList<>();
    for (String service : round.services()) {
      try {
        messenger.ask(
            service,
            MessageTopic.DECIDE,
            new ByteSink().putUnsigned(number).putFlag(round.reclaims()));
      } catch (StoreException e) {
        unheard.add(service);
      }
    }
    if (unheard.isEmpty()) {
      parts.run(batch -> forget(number, batch));
    } else if (unheard.size() < round.services().size()) {
      save(number, new Round(unheard, round.reclaims()));
    }
  }

  private void save(long number, Round round) {
    parts.run(
        batch -> {
          batch.putEntry(
              Entries.key(PREFIX, number),
              new ByteSink().putTexts(round.services()).putFlag(round.reclaims()));
          batch.onPublish(() -> unfinished.put(number, round));
        });
  }

  private void forget(long number, Batch batch) {
    batch.deleteEntry(Entries.key(PREFIX, number));
    batch.onPublish(() -> unfinished.remove(number));
  }
}
