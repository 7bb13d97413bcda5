package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.federation.messaging.Messenger;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What a service tells about itself and its neighbours. The maps give names by identity.
 *
 * @param peers the services that it can call
 * @param holders the services that keep objects alive in it
 */
record Survey(String name, Map<String, String> peers, Map<String, String> holders) {
  static Survey of(EngineParts parts, Messenger messenger, String name) {
    Survey survey = new Survey(name, new LinkedHashMap<>(), new LinkedHashMap<>());
    messenger.peers().forEach(peer -> survey.peers.put(peer.identity(), peer.name()));
    parts
        .store()
        .runLocked(
            () -> {
              for (String holder : parts.scions().holders()) {
                if (!parts.store().readableAmong(parts.scions().of(holder)).isEmpty()) {
                  survey.holders.put(holder, parts.peerReferences().holder(holder).name());
                }
              }
            });
    return survey;
  }

  static Survey readFrom(ByteSource in) {
    return new Survey(in.nextText(), readNames(in), readNames(in));
  }

  void writeTo(ByteSink out) {
    out.putText(name);
    for (Map<String, String> names : List.of(peers, holders)) {
      out.putUnsigned(names.size());
      names.forEach((identity, title) -> out.putText(identity).putText(title));
    }
  }

  private static Map<String, String> readNames(ByteSource in) {
    Map<String, String> names = new LinkedHashMap<>();
    for (int count = in.nextCount(); count > 0; count--) {
      names.put(in.nextText(), in.nextText());
    }
    return names;
  }
}
