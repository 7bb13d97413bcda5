package dev.holdfast.internal.server.access;

import dev.holdfast.internal.protocol.message.access.SignInCode;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.server.keyvalue.JsonFolder;
import dev.holdfast.internal.server.keyvalue.KeyValueStore;
import java.time.Duration;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;

/** Short-lived secrets that stand for a token: sessions, or sign-in codes. Thread-safe. */
final class ShortLivedSecrets {
  private static final int MOST_OF_ONE_TOKEN = 32;

  private final Tokens tokens;
  private final JsonFolder<ShortLivedSecret> folder;
  private final RecentRecords<ShortLivedSecret> recent;
  private final Duration life;
  private final InstantSource clock;

  ShortLivedSecrets(
      Tokens tokens, KeyValueStore keyValues, String name, Duration life, InstantSource clock) {
    this.tokens = tokens;
    this.folder = new JsonFolder<>(keyValues, name, MessageCodec.of(ShortLivedSecret.class));
    this.recent = new RecentRecords<>(folder, clock);
    this.life = life;
    this.clock = clock;
  }

  /** Also removes expired secrets, and the oldest secrets of this token if it has too many. */
  SignInCode issue(Caller caller) {
    String reference = tokens.referenceTo(caller);
    Map<String, ShortLivedSecret> all = folder.all();
    all.entrySet().stream()
        .filter(each -> each.getValue().token().equals(reference))
        .sorted(
            Comparator.comparing(
                    (Map.Entry<String, ShortLivedSecret> each) -> each.getValue().expires())
                .reversed())
        .skip(MOST_OF_ONE_TOKEN - 1)
        .forEach(each -> recent.remove(each.getKey()));
    all.forEach(
        (id, stored) -> {
          if (isOver(stored)) {
            recent.remove(id);
          }
        });
    SignInCode issued =
        new SignInCode(
            Secret.generate(), clock.instant().truncatedTo(ChronoUnit.MILLIS).plus(life));
    Secret secret = Secret.of(issued.code());
    folder.put(secret.id(), new ShortLivedSecret(secret.digest(), reference, issued.expires()));
    return issued;
  }

  Optional<Caller> holder(String text) {
    Secret secret = Secret.of(text);
    return recent
        .find(secret.id())
        .filter(stored -> secret.matches(stored.sha256()) && !isOver(stored))
        .flatMap(stored -> tokens.byReference(stored.token()));
  }

  /** Removes a secret and returns its holder. Of several concurrent calls, only one succeeds. */
  Optional<Caller> end(String text) {
    return holder(text).filter(caller -> recent.remove(Secret.of(text).id()));
  }

  private boolean isOver(ShortLivedSecret stored) {
    return !clock.instant().isBefore(stored.expires());
  }
}
