package dev.holdfast.internal.engine.format;

import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.function.ToLongFunction;

/**
 * An encoded object that lacks only its id and version, so that most of the work of a commit is
 * done before it reaches the writer.
 */
public final class Draft {
  private final long[] references;
  private final byte[] body;

  Draft(long[] references, byte[] body) {
    this.references = references;
    this.body = body;
  }

  /** The referenced ids in order. A negative number stands for an id that is not known yet. */
  public long[] references() {
    return references;
  }

  /** Replaces each negative reference, in place. */
  public void resolve(LongUnaryOperator resolver) {
    for (int i = 0; i < references.length; i++) {
      if (references[i] < 0) {
        references[i] = resolver.applyAsLong(references[i]);
      }
    }
  }

  public boolean isResolved() {
    for (long reference : references) {
      if (reference < 0) {
        return false;
      }
    }
    return true;
  }

  /** The record of an object that the commit {@code seq} writes. */
  public ObjectRecord committed(long id, long seq) {
    return ObjectRecord.assemble(id, seq << 1, references, body);
  }

  /** The record of an object whose commit has no number yet, only a ticket. */
  public ObjectRecord staged(long id, long ticket) {
    return ObjectRecord.assemble(id, ticket << 1 | 1, references, body);
  }

  public int sizeBytes() {
    return body.length + references.length * Long.BYTES;
  }

  /** Backups hold objects in this form, so it cannot change. */
  public ByteSink writeTo(ByteSink out) {
    out.putUnsigned(references.length);
    for (long reference : references) {
      out.putSigned(reference);
    }
    return out.putBytes(body);
  }

  public static Draft readFrom(ByteSource in) {
    long[] references = new long[in.nextCount()];
    Arrays.setAll(references, i -> in.nextSigned());
    return new Draft(references, in.nextBytes());
  }

  /** Makes drafts, reusing its buffers. Not thread-safe. */
  public static final class Encoder {
    private final Drafts drafts;

    /** The function {@code ids} gives each reference an id or a negative stand-in, or throws. */
    public Encoder(NameDictionary names, ToLongFunction<Value.Reference> ids) {
      this.drafts = new Drafts(names, ids);
    }

    /** Returns an encoder for values that hold no {@link Value.NewRef}. */
    public static Encoder resolved(NameDictionary names) {
      return new Encoder(names, Encoder::idOf);
    }

    /** Returns the id in a reference, which must not be a {@link Value.NewRef}. */
    public static long idOf(Value.Reference reference) {
      return reference instanceof Value.Ref ref ? ref.id() : ((Value.PeerRef) reference).id();
    }

    public Draft encode(String type, Map<String, Value> fields) {
      drafts.clear();
      drafts.add(type, fields);
      drafts.checkLastSize();
      return drafts.get(0);
    }
  }
}
