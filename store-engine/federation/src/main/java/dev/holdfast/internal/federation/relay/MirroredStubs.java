package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.Limits;
import java.util.List;

/** The references into peers that a relay's mirror has. */
record MirroredStubs(Store store, UpstreamRegistration upstream) {
  /** Fetches their objects again, since an upstream learns of such references by sending them. */
  void hold() {
    IdSet referring = new IdSet();
    try (View view = store.view(View.READER)) {
      store
          .readableIds()
          .minus(upstream.gone())
          .forEach(
              id -> {
                if (view.tryPin(id) && !view.read(id).peerReferences(store.names()).isEmpty()) {
                  referring.add(id);
                }
              });
    }
    while (!referring.isEmpty()) {
      List<Long> some = LongList.boxed(referring.take(Limits.FETCH_OBJECTS));
      some.forEach(referring::add);
      Graph graph =
          upstream.fetch(FetchRequest.of(some).withLimit(some.size()).withEpoch(upstream.epoch()));
      graph.objects().forEach(object -> referring.remove(object.id()));
    }
  }
}
