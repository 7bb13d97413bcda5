package dev.holdfast.internal.protocol.wire;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.cbor.CBORParser;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads one body token by token, and refuses bad input with its position. Not thread-safe.
 *
 * <p>A method that reads a value starts on the value's first token and stops on its last token.
 */
public final class WireReader {
  private static final MemberNames ESCAPED_TEXT = MemberNames.of(Surrogates.TAG);

  /** Reads one value. */
  @FunctionalInterface
  public interface Part<T> {
    T read(WireReader in) throws IOException;
  }

  private final JsonParser parser;
  private final Encoding encoding;
  private final boolean strict;
  private final WireErrors errors;
  private final HeapBudget budget;

  /** For each open message, one bit for each member that has been read. */
  private long[] seen = new long[8];

  private int openMessages;

  private WireReader(JsonParser parser, Encoding encoding, boolean strict, HeapBudget budget) {
    this.parser = parser;
    this.encoding = encoding;
    this.strict = strict;
    errors = new WireErrors(parser, encoding);
    this.budget = budget;
  }

  /** Returns a reader for requests and files, which refuses unknown members and tags. */
  public static WireReader strict(Encoding encoding, InputStream body, HeapPool.Share share)
      throws IOException {
    HeapBudget budget = new HeapBudget(share);
    InputStream input = budget.watch(body);
    JsonParser parser =
        encoding == Encoding.JSON ? json(input) : JacksonFactories.CBOR.createParser(input);
    return new WireReader(parser, encoding, true, budget);
  }

  /** Returns a strict reader with a heap pool of its own. */
  public static WireReader strict(Encoding encoding, InputStream body) throws IOException {
    return strict(encoding, body, HeapPool.ofHeap().share());
  }

  static WireReader lenient(Encoding encoding, InputStream body) throws IOException {
    JsonParser parser =
        encoding == Encoding.JSON ? json(body) : JacksonFactories.CBOR_ANSWERS.createParser(body);
    return new WireReader(
        parser, encoding, false, new HeapBudget(new HeapPool(Long.MAX_VALUE).share()));
  }

  private static JsonParser json(InputStream body) throws IOException {
    try {
      return JacksonFactories.JSON.createParser(new SurrogateEscapes(new TextInput(body)));
    } catch (BadContentException e) {
      throw StoreException.invalid("line 1: " + e.getMessage());
    }
  }

  /** Reads an input that consists of exactly one value. */
  public <T> T readWhole(Part<T> part) throws IOException {
    return readAll(
        in -> {
          T value = part.read(in);
          expectEnd();
          return value;
        });
  }

  /** Runs a part that reads the whole input, and turns parser errors into refusals. */
  public <T> T readAll(Part<T> part) throws IOException {
    try {
      if (!advance()) {
        throw StoreException.invalid("the input is empty; expected " + encoding);
      }
      return part.read(this);
    } catch (JsonProcessingException e) {
      throw errors.of(e);
    } catch (BadContentException e) {
      throw errors.of(e);
    } finally {
      parser.close();
    }
  }

  /** Moves to the next token. Returns false at the end of the input. */
  public boolean advance() throws IOException {
    return parser.nextToken() != null;
  }

  public void expectEnd() throws IOException {
    if (advance()) {
      throw invalid("more content follows the end of the " + encoding + " value");
    }
  }

  public JsonToken token() {
    return Objects.requireNonNullElse(parser.currentToken(), JsonToken.NOT_AVAILABLE);
  }

  /** Returns the line of the current token. */
  public long line() {
    return parser.currentTokenLocation().getLineNr();
  }

  public HeapBudget budget() {
    return budget;
  }

  /** Counts one more value or entry against the {@link #budget}. */
  public void countItem() {
    budget.charge(HeapBudget.ITEM_BYTES, this);
  }

  /** Starts a message. Call {@link #nextMember} until it returns null. */
  public void beginMessage() {
    expect(JsonToken.START_OBJECT, "an object");
    countItem();
    if (openMessages == seen.length) {
      seen = Arrays.copyOf(seen, 2 * openMessages);
    }
    seen[openMessages++] = 0;
  }

  /** Moves to the next non-null member's value. Returns its name, or null at the end. */
  public @Nullable String nextMember(MemberNames members) throws IOException {
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = parser.currentName();
      int index = members.indexOf(name);
      if (index < 0) {
        if (strict) {
          throw invalid(members.unknown(name));
        }
        parser.nextToken();
        parser.skipChildren();
        continue;
      }
      if ((seen[openMessages - 1] & (1L << index)) != 0) {
        throw repeated(name);
      }
      seen[openMessages - 1] |= 1L << index;
      if (parser.nextToken() != JsonToken.VALUE_NULL) {
        return name;
      }
    }
    openMessages--;
    return null;
  }

  /** Returns the value of a member, or refuses the message if the member was absent. */
  public <T> T required(@Nullable T value, String member) {
    if (value == null) {
      throw invalid("the member \"" + member + "\" is missing");
    }
    return value;
  }

  /** Moves to the next key of an object and returns it still escaped, or null at the end. */
  public @Nullable String nextRawKey() throws IOException {
    if (parser.nextToken() != JsonToken.FIELD_NAME) {
      return null;
    }
    String key = parser.currentName();
    budget.charge(2L * HeapBudget.ITEM_BYTES + sizeOf(key), this);
    return key;
  }

  /** Reads an object whose keys a user chose, and keeps their order. */
  public <T> Map<String, T> map(Part<T> values) throws IOException {
    expect(JsonToken.START_OBJECT, "an object");
    return mapFrom(nextRawKey(), values);
  }

  <T> Map<String, T> mapFrom(@Nullable String firstRawKey, Part<T> values) throws IOException {
    if (firstRawKey == null) {
      return Map.of();
    }
    budget.charge(4L * HeapBudget.ITEM_BYTES, this);
    Map<String, T> map = new LinkedHashMap<>(8);
    for (String raw = firstRawKey; raw != null; raw = nextRawKey()) {
      String key = WireKeys.fromWire(raw, this);
      parser.nextToken();
      if (map.put(key, values.read(this)) != null) {
        throw repeated(raw);
      }
    }
    return map;
  }

  public <T> List<T> list(Part<T> elements) throws IOException {
    expect(JsonToken.START_ARRAY, "an array");
    budget.charge(2L * HeapBudget.ITEM_BYTES, this);
    List<T> list = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      countItem();
      list.add(elements.read(this));
    }
    return list;
  }

  public String text() throws IOException {
    if (encoding == Encoding.CBOR && token() == JsonToken.START_OBJECT) {
      beginMessage();
      String text = null;
      while (nextMember(ESCAPED_TEXT) != null) {
        text = Surrogates.fromHex(plainText("a string"), this);
      }
      return required(text, Surrogates.TAG);
    }
    return plainText("a string");
  }

  String plainText(String expected) throws IOException {
    expect(JsonToken.VALUE_STRING, expected);
    String text = parser.getText();
    budget.charge(HeapBudget.ITEM_BYTES + sizeOf(text), this);
    return text;
  }

  /** An answer has no heap limit, so its texts are not measured. */
  private long sizeOf(String text) {
    return strict ? HeapBudget.sizeOf(text) : 0;
  }

  /** Checks the length of a label or name, and returns the text. */
  public String name(String text) {
    if (text.length() > Limits.NAME_LENGTH) {
      throw tooLarge("the name is over the limit of " + Limits.NAME_LENGTH + " characters");
    }
    return text;
  }

  /** Reads the id of a stored object. */
  public long id() throws IOException {
    return id(plainText("an object id in quotes, such as \"42\","));
  }

  /** Reads an array of ids, which may have millions of elements. */
  public List<Long> ids() throws IOException {
    expect(JsonToken.START_ARRAY, "an array");
    LongStream.Builder ids = LongStream.builder();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      long mark = budget.held();
      ids.add(id());
      // The id's text is dropped, but the builder and the array both hold the number briefly.
      budget.releaseTo(mark);
      budget.charge(2L * Long.BYTES, this);
    }
    return LongList.boxed(ids.build().toArray());
  }

  long id(String text) {
    long id = WireIds.parseOrNegative(text);
    if (id >= 0) {
      return id;
    }
    throw invalid(
        text.startsWith(WireIds.LABEL_PREFIX)
            ? StoreException.quote(text)
                + " is a label, but only the id of a stored object can stand here; give a new"
                + " object all its fields in \"create\""
            : WireIds.notAnId(text));
  }

  public boolean bool() {
    if (!token().isBoolean()) {
      throw expected("true or false");
    }
    return token() == JsonToken.VALUE_TRUE;
  }

  public long integer(long least, long most) throws IOException {
    expect(JsonToken.VALUE_NUMBER_INT, "a whole number");
    if (parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
        || parser.getLongValue() < least
        || parser.getLongValue() > most) {
      throw invalid("the number must be from " + least + " to " + most);
    }
    return parser.getLongValue();
  }

  /** Reads a whole number that is not negative, such as a version. */
  public long count() throws IOException {
    return integer(0, Long.MAX_VALUE);
  }

  public Value number() throws IOException {
    if (!token().isNumeric()) {
      throw expected("a number");
    }
    Value number = WireNumbers.read(parser, encoding);
    if (number == null) {
      throw tooLarge(WireNumbers.TOO_LONG);
    }
    if (number instanceof Value.Decimal decimal) {
      budget.charge(
          2L * HeapBudget.ITEM_BYTES + decimal.value().unscaledValue().bitLength() / 3, this);
    }
    return number;
  }

  /** Returns whether the current number starts with a minus, which a parsed zero loses. */
  public boolean hasMinus() throws IOException {
    return parser.getTextCharacters()[parser.getTextOffset()] == '-';
  }

  /** True for requests and files. An answer may have tags that only a later version knows. */
  boolean isStrict() {
    return strict;
  }

  byte[] nativeBytes() throws IOException {
    if (!(parser.getEmbeddedObject() instanceof byte[] bytes)) {
      throw invalid("CBOR's undefined and simple values cannot be stored");
    }
    budget.charge(2L * bytes.length, this);
    return bytes;
  }

  /** Jackson would drop an unknown CBOR tag, and so change the value in silence. */
  void refuseCborTag() {
    if (parser instanceof CBORParser cbor && cbor.getCurrentTag() >= 0) {
      throw invalid("CBOR tag " + cbor.getCurrentTag() + " is not supported on this value");
    }
  }

  private void expect(JsonToken token, String description) {
    if (parser.currentToken() != token) {
      throw expected(description);
    }
  }

  public StoreException expected(String description) {
    String found =
        switch (token()) {
          case START_OBJECT -> "an object";
          case START_ARRAY -> "an array";
          case VALUE_STRING -> "a string";
          case VALUE_NUMBER_INT -> "a number";
          case VALUE_NUMBER_FLOAT -> "a number with a fraction or exponent";
          case VALUE_TRUE, VALUE_FALSE, VALUE_NULL -> token().asString();
          case VALUE_EMBEDDED_OBJECT -> "bytes";
          default -> "nothing";
        };
    return invalid("expected " + description + " but found " + found);
  }

  public StoreException repeated(String key) {
    return invalid("the key " + StoreException.quote(key) + " is repeated; keep only one");
  }

  public StoreException invalid(String cause) {
    return errors.atToken(ErrorCode.INVALID, cause);
  }

  public StoreException tooLarge(String cause) {
    return errors.atToken(ErrorCode.TOO_LARGE, cause);
  }
}
