package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.Terms;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads and writes {@link Terms} in entries and messages. */
public final class StoredTerms {
  private StoredTerms() {}

  /** Reads terms. A null source stands for an absent entry. */
  public static Terms read(@Nullable ByteSource in) {
    if (in == null) {
      return Terms.NONE;
    }
    return new Terms(
        Stream.generate(() -> new Terms.Term(in.nextText(), in.nextUnsigned(), in.nextUnsigned()))
            .limit(in.nextCount())
            .toList());
  }

  public static ByteSink write(Terms terms, ByteSink out) {
    out.putUnsigned(terms.terms().size());
    terms
        .terms()
        .forEach(it -> out.putText(it.name()).putUnsigned(it.seq()).putUnsigned(it.nextId()));
    return out;
  }
}
