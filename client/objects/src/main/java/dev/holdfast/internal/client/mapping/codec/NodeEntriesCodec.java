package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.store.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Converts the keys or the values of a persistent collection's node. An entry with anything that
 * this version does not know becomes a {@link StandIn}, which the collection resolves. Thread-safe.
 */
final class NodeEntriesCodec extends Codec {
  private final Codec open;
  private final NodeEntries.Side side;
  private final Codecs codecs;

  NodeEntriesCodec(Codec open, NodeEntries.Side side, Codecs codecs) {
    this.open = open;
    this.side = side;
    this.codecs = codecs;
  }

  @Override
  Value encodeValue(Object value, Encoder encoder, int depth) {
    return open.encode(value, encoder, depth);
  }

  @Override
  @Nullable Object decodeValue(Value stored, Decoder decoder) {
    TypeArguments arguments = decoder.typeArguments();
    DeclaredType type = arguments == null ? null : arguments.listOf(side);
    Codec list = type == null ? open : codecs.of(type);
    if (!(stored instanceof Value.Array array && list instanceof OpenCodec codec)) {
      return list.decode(stored, decoder);
    }
    ElementConverter converter = codec.containers().converter();
    List<@Nullable Object> entries = converter.decodeElements(array.elements(), false, decoder);
    for (int i = 0; i < entries.size(); i++) {
      Codec loader = converter.keys();
      if (arguments != null && entries.get(i) instanceof UnknownElement unknown) {
        loader = codecs.of(arguments.entryOf(side));
        entries.set(i, retry(unknown, array.elements().get(i), i, loader, decoder));
      }
      if (codecs.unknownComponents().hasMetAny()) {
        Value entry = array.elements().get(i);
        entries.set(
            i,
            side == NodeEntries.Side.KEYS
                ? converter.keepingFallback(entries.get(i), entry, decoder)
                : keeping(entries.get(i), entry, loader));
      }
    }
    return decoder.mutable(entries, List.class);
  }

  @Override
  public @Nullable Object absent(Decoder decoder) {
    return open.absent(decoder);
  }

  /** Tries an entry again with its declared type, which may have a fallback. */
  private static @Nullable Object retry(
      UnknownElement unknown, Value stored, int index, Codec declared, Decoder decoder) {
    decoder.enter(index, false);
    try {
      return declared instanceof OpenCodec ? declared.decode(stored, decoder) : unknown;
    } catch (ValueMismatchException | MappingException stillUnknown) {
      return unknown;
    } finally {
      decoder.leave();
    }
  }

  private static @Nullable Object keeping(@Nullable Object value, Value stored, Codec loader) {
    return !(value instanceof StandIn) && loader.examine(stored).hasUnknown()
        ? new KeptEntry(value, stored, loader)
        : value;
  }
}
