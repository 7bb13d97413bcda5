package dev.holdfast.internal.store.history;

import dev.holdfast.internal.store.commit.Provenance;
import java.time.Instant;

/** One commit of the history. Its time, in microseconds, is later than that of the one before. */
public record LoggedCommit(long seq, Instant time, Provenance provenance) {}
