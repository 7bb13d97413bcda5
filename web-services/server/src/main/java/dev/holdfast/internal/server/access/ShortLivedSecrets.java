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

  /** Also removes those that have expired, and the token's oldest if it has too many. */
  SignInCode issue(Caller caller) {
    String pledge = tokens.pledgeOf(caller);
    Map<String, ShortLivedSecret> all = folder.all();
    all.entrySet().stream()
        .filter(each -> each.getValue().token().equals(pledge))
        .sorted(
            Comparator.comparing(
                    (Map.Entry<String, ShortLivedSecret> each) -> each.getValue().expires())
                .reversed())
        .skip(MOST_OF_ONE_TOKEN - 1)
        .forEach(each -> recent.remove(each.getKey()));
    all.forEach(
        (id, pass) -> {
          if (isOver(pass)) {
            recent.remove(id);
          }
        });
    SignInCode issued =
        new SignInCode(
            Secret.generate(), clock.instant().truncatedTo(ChronoUnit.MILLIS).plus(life));
    Secret secret = Secret.of(issued.code());
    folder.put(secret.id(), new ShortLivedSecret(secret.digest(), pledge, issued.expires()));
    return issued;
  }

  Optional<Caller> holder(String text) {
    Secret secret = Secret.of(text);
    return recent
        .find(secret.id())
        .filter(pass -> secret.matches(pass.sha256()) && !isOver(pass))
        .flatMap(pass -> tokens.byPledge(pass.token()));
  }

  /** Returns the holder to the one caller who ended it. */
  Optional<Caller> end(String text) {
    return holder(text).filter(caller -> recent.remove(Secret.of(text).id()));
  }

  private boolean isOver(ShortLivedSecret pass) {
    return !clock.instant().isBefore(pass.expires());
  }
}
