package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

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

  /**
   * Returns this object with other values in some fields, and copies the rest without decoding it.
   * Returns null unless it has all those fields, their old and new values are free of references
   * and of a tag around them, and the result is small enough.
   */
  public @Nullable Draft withPlainValues(Map<String, Value> values, NameDictionary names) {
    ByteSource in = new ByteSource(body);
    ValueReader.readPeers(in.nextUnsigned(), in, names);
    names.read(in);
    ByteSink out = new ByteSink(body.length + 64);
    List<Value.Reference> linked = new ArrayList<>(0);
    ValueWriter writer = new ValueWriter(out, names, linked::add);
    int copied = 0;
    int left = values.size();
    for (int count = in.nextCount(); count > 0 && left > 0; count--) {
      Value value = values.get(names.read(in));
      int start = in.position();
      ValueScan old = new ValueScan(in, null);
      old.value(0);
      if (value != null) {
        if (old.references + old.peerReferences > 0
            || body[start] == ValueTag.TAGGED
            || value instanceof Value.Tagged) {
          return null;
        }
        out.putRaw(body, copied, start - copied);
        writer.write(value);
        copied = in.position();
        left--;
      }
    }
    out.putRaw(body, copied, body.length - copied);
    Draft next = new Draft(references, out.toArray());
    return left == 0 && linked.isEmpty() && next.sizeBytes() <= Limits.OBJECT_BYTES ? next : null;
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
