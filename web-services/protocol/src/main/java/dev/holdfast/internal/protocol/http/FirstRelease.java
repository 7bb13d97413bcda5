package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.message.history.ProvenanceCodec;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.OptionalInt;
import java.util.function.Function;

/** Recognises how a server of the first release refuses what later releases have added. */
final class FirstRelease {
  private FirstRelease() {}

  /** Tells a missing route from a missing object. */
  static boolean lacksRoute(StoreException refusal) {
    return refusal.code() == ErrorCode.NOT_FOUND
        && refusal.getMessage().startsWith("there is no route");
  }

  static boolean lacksMember(StoreException refusal, String name) {
    return refusal.code() == ErrorCode.INVALID
        && refusal.getMessage().contains("unknown member \"" + name + "\"");
  }

  /**
   * Sends changes, and if need be again without their model version and their provenance. The first
   * release demands no model and keeps no history, so it would have no use for either.
   */
  static <T> T sendChanges(ChangeSet changes, Function<ChangeSet, T> sender) {
    try {
      return sender.apply(changes);
    } catch (StoreException e) {
      if (changes.model().isPresent() && lacksMember(e, "model")) {
        return sender.apply(changes.withModel(OptionalInt.empty()).withProvenance(Provenance.NONE));
      }
      if (!changes.provenance().equals(Provenance.NONE)
          && ProvenanceCodec.NAMES.stream().anyMatch(name -> lacksMember(e, name))) {
        return sender.apply(changes.withProvenance(Provenance.NONE));
      }
      throw e;
    }
  }
}
