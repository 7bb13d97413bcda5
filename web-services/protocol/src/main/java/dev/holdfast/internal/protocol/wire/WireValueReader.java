package dev.holdfast.internal.protocol.wire;

import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.Base64;
import java.util.Map;
import java.util.Objects;

/** Reads values, with recursion no deeper than {@link Limits#NESTING}. Thread-safe. */
public enum WireValueReader {
  /** In a message, a reference is an id, or a label after {@code new:}. */
  MESSAGE,
  /** In a graph file, a reference is a label, with or without {@code new:}. */
  GRAPH_FILE;

  public Value read(WireReader in) throws IOException {
    return read(in, 0);
  }

  private Value read(WireReader in, int depth) throws IOException {
    in.refuseCborTag();
    return switch (in.token()) {
      case START_OBJECT -> object(in, depth);
      case START_ARRAY -> {
        checkNesting(in, depth + 1);
        yield new Value.Array(in.list(element -> read(element, depth + 1)));
      }
      default -> scalar(in);
    };
  }

  public Map<String, Value> fields(WireReader in) throws IOException {
    return in.map(this::read);
  }

  /** Reads a value that is neither an array nor an object. */
  public static Value scalar(WireReader in) throws IOException {
    return switch (in.token()) {
      case VALUE_STRING -> new Value.Text(in.text());
      case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> in.number();
      case VALUE_TRUE, VALUE_FALSE -> Value.of(in.bool());
      case VALUE_NULL -> Value.NULL;
      case VALUE_EMBEDDED_OBJECT -> new Value.Bytes(in.nativeBytes());
      default -> throw in.expected("a value");
    };
  }

  private static void checkNesting(WireReader in, int level) {
    if (level > Limits.NESTING) {
      throw in.tooLarge(
          "the nesting is over the limit of "
              + Limits.NESTING
              + " levels in one field; make the inner part an object of its own");
    }
  }

  /** Reads the label that defines an object. In a graph file, a label may be a number. */
  public String label(WireReader in) throws IOException {
    String text = labelOrId(in);
    if (this == MESSAGE && !text.startsWith(WireIds.LABEL_PREFIX)) {
      throw in.invalid(
          "the server chooses ids, so a new object needs a label such as "
              + StoreException.quote(WireIds.LABEL_PREFIX + text));
    }
    return withoutPrefix(text, in);
  }

  private String labelOrId(WireReader in) throws IOException {
    if (this == MESSAGE) {
      return in.text();
    }
    if (!in.token().isNumeric()) {
      return in.plainText("a label, which is a string or a number,");
    }
    String label = WireNumbers.label(Objects.requireNonNull(Values.decimal(in.number())));
    // An exponent can make the label far longer than the input.
    in.budget().charge(label.length(), in);
    return label;
  }

  private static String withoutPrefix(String label, WireReader in) {
    return in.name(
        label.startsWith(WireIds.LABEL_PREFIX)
            ? label.substring(WireIds.LABEL_PREFIX.length())
            : label);
  }

  private Value object(WireReader in, int depth) throws IOException {
    long mark = in.budget().held();
    String first = in.nextRawKey();
    if (first != null && WireKeys.isTag(first)) {
      // The key of a tag does not stay in memory, unlike a user's key.
      in.budget().releaseTo(mark);
      return tagged(in, first, depth);
    }
    checkNesting(in, depth + 1);
    return new Value.Struct(in.mapFrom(first, member -> read(member, depth + 1)));
  }

  private Value tagged(WireReader in, String tag, int depth) throws IOException {
    if (tag.equals(WireTags.REF) || tag.equals(WireTags.PEER)) {
      return reference(in, tag);
    }
    in.advance();
    Value value =
        switch (tag) {
          case WireTags.BYTES -> new Value.Bytes(bytes(in));
          case WireTags.FLOAT -> new Value.Real(specialFloat(in));
          case Surrogates.TAG -> Value.of(Surrogates.fromHex(in.plainText("hex digits"), in));
          default -> keptTag(in, tag, depth);
        };
    String extra = in.nextRawKey();
    if (extra != null) {
      throw stray(in, extra, tag);
    }
    return value;
  }

  private Value keptTag(WireReader in, String key, int depth) throws IOException {
    KeptTag known = KeptTag.of(key);
    if (known == null && in.isStrict()) {
      throw in.invalid(
          "unknown tag " + StoreException.quote(key) + "; " + WireKeys.escapeAdvice(key));
    }
    checkNesting(in, depth + 1);
    in.countItem();
    Value content = read(in, depth + 1);
    if (known != null && in.isStrict()) {
      known.check(content, in);
    }
    return new Value.Tagged(known != null ? known.tag() : key.substring(1), content);
  }

  private Value reference(WireReader in, String firstKey) throws IOException {
    String target = null;
    String peer = null;
    for (String key = firstKey; key != null; key = in.nextRawKey()) {
      in.advance();
      if (key.equals(WireTags.REF) && target == null) {
        target = labelOrId(in);
      } else if (key.equals(WireTags.PEER) && peer == null) {
        peer = in.name(in.text());
      } else {
        throw stray(in, key, firstKey);
      }
    }
    String text = in.required(target, WireTags.REF);
    if (peer != null) {
      return new Value.PeerRef(peer, in.id(text));
    }
    return target(text, in);
  }

  /** Reads an id or a label that stands alone, as the member of a set does. */
  public Value target(WireReader in) throws IOException {
    if (this == MESSAGE && in.token().isNumeric()) {
      throw in.expected("an object id in quotes, such as \"42\",");
    }
    return target(labelOrId(in), in);
  }

  private Value target(String text, WireReader in) {
    if (this == GRAPH_FILE || text.startsWith(WireIds.LABEL_PREFIX)) {
      return new Value.NewRef(withoutPrefix(text, in));
    }
    long id = WireIds.parseOrNegative(text);
    if (id < 0) {
      throw in.invalid(WireIds.notAnId(text) + ", and a label starts with \"new:\"");
    }
    return new Value.Ref(id);
  }

  private static byte[] bytes(WireReader in) throws IOException {
    if (in.token() == JsonToken.VALUE_EMBEDDED_OBJECT) {
      return in.nativeBytes();
    }
    String text = in.plainText("base64 text");
    try {
      return Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException e) {
      throw in.invalid(StoreException.quote(text) + " is not base64 (A-Z, a-z, 0-9, + and /)");
    }
  }

  private static double specialFloat(WireReader in) throws IOException {
    String choices = "\"NaN\", \"Infinity\", \"-Infinity\" or \"-0.0\"";
    return switch (in.plainText(choices)) {
      case "NaN" -> Double.NaN;
      case "Infinity" -> Double.POSITIVE_INFINITY;
      case "-Infinity" -> Double.NEGATIVE_INFINITY;
      case "-0.0" -> -0.0;
      default -> throw in.invalid("expected " + choices + "; write other numbers plainly");
    };
  }

  private static StoreException stray(WireReader in, String key, String tag) {
    return key.equals(tag)
        ? in.repeated(key)
        : in.invalid(
            StoreException.quote(key)
                + " cannot stand beside the tag "
                + StoreException.quote(tag)
                + "; if that is a key of your own, write it as "
                + StoreException.quote("$" + tag));
  }
}
