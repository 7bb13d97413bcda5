package dev.holdfast.internal.protocol.message.service;

import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.store.Terms;
import java.util.List;

/** The wire form of a service's {@link Terms}. */
public record TermList(List<Entry> terms) {
  /** The wire form of a {@link Terms.Term}. */
  public record Entry(String name, long seq, String nextId) {}

  public static TermList of(Terms all) {
    return new TermList(
        all.terms().stream()
            .map(it -> new Entry(it.name(), it.seq(), Long.toString(it.nextId())))
            .toList());
  }

  public Terms toTerms() {
    return new Terms(
        terms.stream()
            .map(it -> new Terms.Term(it.name(), it.seq(), WireIds.parse(it.nextId())))
            .toList());
  }
}
