package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.Map;

/** Writes values, with recursion no deeper than {@link Limits#NESTING}. Thread-safe. */
public final class WireValueWriter {
  private WireValueWriter() {}

  public static void write(WireWriter out, Value value) throws IOException {
    write(out, value, 0);
  }

  private static void write(WireWriter out, Value value, int depth) throws IOException {
    if (value instanceof Value.Text text) {
      out.text(text.value());
    } else if (value instanceof Value.Int number) {
      out.integer(number.value());
    } else if (value instanceof Value.Reference reference) {
      reference(out, reference);
    } else if (value instanceof Value.Array array) {
      checkNesting(depth + 1);
      out.list(array.elements(), (to, element) -> write(to, element, depth + 1));
    } else if (value instanceof Value.Struct struct) {
      checkNesting(depth + 1);
      out.map(struct.members(), (to, member) -> write(to, member, depth + 1));
    } else if (value instanceof Value.Tagged tagged) {
      checkNesting(depth + 1);
      beginTag(out, tagged);
      write(out, tagged.value(), depth + 1);
      out.endObject();
    } else if (value instanceof Value.Bool bool) {
      out.bool(bool.value());
    } else if (value instanceof Value.Null) {
      out.nothing();
    } else if (value instanceof Value.Decimal number) {
      out.decimal(number.value());
    } else if (value instanceof Value.Real number) {
      out.real(number.value());
    } else if (value instanceof Value.Bytes bytes) {
      out.bytes(bytes.value());
    } else {
      throw new IllegalArgumentException("no wire form for " + value.getClass());
    }
  }

  public static void fields(WireWriter out, Map<String, Value> fields) throws IOException {
    out.map(fields, WireValueWriter::write);
  }

  /** Opens an object and writes the tag's key. The caller writes the content and the end. */
  public static void beginTag(WireWriter out, Value.Tagged tagged) throws IOException {
    String key = "$" + tagged.tag();
    if (!WireKeys.isTag(key) || WireTags.isTaken(key)) {
      throw StoreException.invalid(
          "the tag "
              + StoreException.quote(key)
              + " has another meaning on the wire; choose another");
    }
    out.beginObject();
    out.member(key);
  }

  private static void reference(WireWriter out, Value.Reference reference) throws IOException {
    out.beginObject();
    if (reference instanceof Value.Ref ref) {
      out.member(WireTags.REF).id(ref.id());
    } else if (reference instanceof Value.NewRef ref) {
      out.member(WireTags.REF).text(WireIds.LABEL_PREFIX + ref.label());
    } else if (reference instanceof Value.PeerRef ref) {
      out.member(WireTags.REF).id(ref.id());
      out.member(WireTags.PEER).text(ref.peer());
    }
    out.endObject();
  }

  private static void checkNesting(int level) {
    if (level > Limits.NESTING) {
      throw StoreException.tooLarge(
          "a value's nesting is over the limit of " + Limits.NESTING + " levels in one field");
    }
  }
}
