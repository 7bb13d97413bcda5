package dev.holdfast.internal.federation.messaging;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Sends and receives one service's messages. It calls only peers, and reaches other services
 * through them. Thread-safe.
 */
public final class Messenger {
  /** Answers the messages of one topic. */
  @FunctionalInterface
  public interface Handler {
    void answer(String from, ByteSource in, ByteSink out);
  }

  /** The time and outcome of the last call to a peer. */
  public record Contact(Instant time, @Nullable String error) {}

  private static final Set<MessageTopic> ROUTED =
      Set.of(
          MessageTopic.ROOTED_STATUS,
          MessageTopic.EXPLAIN,
          MessageTopic.PREPARE,
          MessageTopic.DECIDE,
          MessageTopic.SURVEY,
          MessageTopic.COLLECT);

  /** A peer of the first release refuses these, and is in good order all the same. */
  private static final Set<MessageTopic> OPTIONAL =
      Set.of(MessageTopic.TERMS, MessageTopic.SURVEY, MessageTopic.ROUTE);

  /** A peer answers the other messages even after it has removed this service. */
  private static final Set<MessageTopic> SHOW_CONSENT =
      Set.of(MessageTopic.HELLO, MessageTopic.SURVEY, MessageTopic.GRANT, MessageTopic.LIST);

  private final Map<String, CircuitBreaker> breakers = new ConcurrentHashMap<>();
  private final EngineParts parts;
  private final Network network;
  private final Map<MessageTopic, Handler> handlers = new ConcurrentHashMap<>();
  private final Map<String, Contact> contacts = new ConcurrentHashMap<>();
  private final Set<String> refusing = ConcurrentHashMap.newKeySet();

  public Messenger(EngineParts parts, Network network) {
    this.parts = parts;
    this.network = network;
    on(MessageTopic.ROUTE, this::passOn);
  }

  /** Whether a call failed because the service that was called refused it with this code. */
  public static boolean isRefused(StoreException failure, ErrorCode code) {
    return failure.getCause() instanceof StoreException refusal && refusal.code() == code;
  }

  public String identity() {
    return parts.store().header().epoch();
  }

  public void on(MessageTopic topic, Handler handler) {
    handlers.put(topic, handler);
  }

  /** Returns one peer for each identity, without the removed peers. */
  public List<Peer> peers() {
    Set<String> seen = new HashSet<>();
    return parts.peers().all().stream()
        .filter(peer -> !peer.isRemoved() && seen.add(peer.identity()))
        .toList();
  }

  public @Nullable Contact lastContact(String identity) {
    return contacts.get(identity);
  }

  /** Notes that a peer has just answered at a new address, or to a new token. */
  public void noteAnswer(String identity) {
    contacts.put(identity, new Contact(parts.store().now(), null));
  }

  public byte[] receive(Message message) {
    if (!message.to().isEmpty()
        && !message.to().equals(identity())
        && !message.to().equals(parts.store().terms().guard(identity()))) {
      throw StoreException.expired(
          "it is not the service that it was: it has been restored, made anew, or put back from a copy");
    }
    ByteSink out = new ByteSink();
    Objects.requireNonNull(handlers.get(message.topic()))
        .answer(message.from(), new ByteSource(message.content()), out);
    return out.toArray();
  }

  /** Calls a peer. Any failure but a gone object becomes {@link ErrorCode#UNAVAILABLE}. */
  public ByteSource call(Peer peer, MessageTopic topic, ByteSink content) {
    return call(peer, Terms.NONE, topic, content);
  }

  /** Calls a peer that must be in the last of the given terms. */
  public ByteSource call(Peer peer, Terms terms, MessageTopic topic, ByteSink content) {
    return new ByteSource(
        send(
            peer, new Message(topic, identity(), terms.guard(peer.identity()), content.toArray())));
  }

  /** Asks this service, a peer, or a service that the peers lead to. */
  public ByteSource ask(String service, MessageTopic topic, ByteSink content) {
    List<String> failures = new ArrayList<>();
    byte[] answer =
        deliver(
            new Message(topic, identity(), service, content.toArray()), new TreeSet<>(), failures);
    if (answer == null) {
      throw StoreException.unavailable(
          failures.isEmpty()
              ? "no peer that answers leads to the service " + service
              : failures.get(0));
    }
    return new ByteSource(answer);
  }

  /**
   * Routes a message depth first. Returns the answer, or null if there is no route.
   *
   * @param failures gets why the receiver's neighbours could not deliver it
   */
  private byte @Nullable [] deliver(Message message, Set<String> visited, List<String> failures) {
    if (message.to().equals(identity())) {
      return receive(message);
    }
    visited.add(identity());
    for (Peer peer : peers()) {
      if (peer.identity().equals(message.to())) {
        return send(peer, message);
      }
    }
    // A peer that hangs would delay every message.
    List<Peer> ways = new ArrayList<>(peers());
    Set<String> failing =
        ways.stream().map(Peer::identity).filter(this::hasFailed).collect(Collectors.toSet());
    ways.sort(Comparator.comparing(peer -> failing.contains(peer.identity())));
    for (Peer peer : ways) {
      if (visited.add(peer.identity())) {
        try {
          ByteSource in =
              call(
                  peer,
                  MessageTopic.ROUTE,
                  new ByteSink().putTexts(visited).putBytes(message.encode()));
          visited.addAll(in.nextTexts());
          if (in.nextFlag()) {
            return in.nextBytes();
          }
          // The first release gives no reasons.
          failures.addAll(in.atEnd() ? List.of() : in.nextTexts());
        } catch (StoreException e) {
          System.getLogger(Messenger.class.getName())
              .log(System.Logger.Level.DEBUG, "another way is tried", e);
        }
      }
    }
    return null;
  }

  private void passOn(String from, ByteSource in, ByteSink out) {
    Set<String> visited = new TreeSet<>(in.nextTexts());
    Message message = Message.decode(in.nextBytes());
    if (!ROUTED.contains(message.topic())) {
      throw StoreException.invalid("a message of this kind is not passed along");
    }
    byte[] answer = null;
    List<String> failures = new ArrayList<>();
    try {
      answer = deliver(message, visited, failures);
    } catch (StoreException e) {
      // The sender would take another service's failure for a failure of this one.
      failures.add(e.getMessage());
    }
    out.putTexts(visited).putFlag(answer != null);
    if (answer != null) {
      out.putBytes(answer);
    } else {
      out.putTexts(failures);
    }
  }

  private boolean hasFailed(String identity) {
    Contact last = contacts.get(identity);
    return last != null && last.error() != null;
  }

  private void note(Peer peer, @Nullable String error) {
    contacts.put(peer.identity(), new Contact(parts.store().now(), error));
  }

  private byte[] send(Peer peer, Message message) {
    try {
      byte[] answer =
          breakers
              .computeIfAbsent(peer.url(), url -> new CircuitBreaker())
              .call(
                  () ->
                      network.call(
                          peer.url(), peer.token(), message.encode(), message.topic().patience()));
      if (SHOW_CONSENT.contains(message.topic())) {
        refusing.remove(peer.identity());
      }
      if (!refusing.contains(peer.identity())) {
        note(peer, null);
      }
      return answer;
    } catch (StoreException e) {
      boolean gone = e.code() == ErrorCode.OBJECT_GONE;
      if (e.code() == ErrorCode.EXPIRED) {
        refusing.add(peer.identity());
      }
      if (e.code() != ErrorCode.INVALID || !OPTIONAL.contains(message.topic())) {
        note(peer, gone ? null : e.getMessage());
      }
      // The peer's other refusals must not look like this service's own.
      throw new StoreException(
          gone ? e.code() : ErrorCode.UNAVAILABLE, peer + ": " + e.getMessage(), e);
    }
  }
}
