package dev.holdfast.internal.offline.uses;

import dev.holdfast.store.Value;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;

/** Stands in for values that are too large to keep. Outboxes store the digests. */
final class Digests {
  private static final int MOST_BYTES = 512;
  private static final int ITEM_BYTES = 8;

  /** Each level weighs this much, so a small value fits inside the levels of an outbox's entry. */
  private static final int LEVEL_BYTES = 16;

  private Digests() {}

  static boolean isSmall(Value value) {
    return roomAfter(value, MOST_BYTES) >= 0;
  }

  static byte[] of(Value value) {
    MessageDigest digest = start();
    add(value, digest);
    return digest.digest();
  }

  static MessageDigest start() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  static void add(Value value, MessageDigest digest) {
    if (value instanceof Value.Array array) {
      add('a', array.elements().size(), digest);
      array.elements().forEach(element -> add(element, digest));
    } else if (value instanceof Value.Struct struct) {
      add('s', struct.members().size(), digest);
      struct
          .members()
          .forEach(
              (name, member) -> {
                add('n', name, digest);
                add(member, digest);
              });
    } else if (value instanceof Value.Tagged tagged) {
      add('g', tagged.tag(), digest);
      add(tagged.value(), digest);
    } else if (value instanceof Value.Bytes bytes) {
      add('b', bytes.value().length, digest);
      digest.update(bytes.value());
    } else if (value instanceof Value.Text text) {
      add('t', text.value(), digest);
    } else if (value instanceof Value.Int whole) {
      add('i', whole.value(), digest);
    } else if (value instanceof Value.Real real) {
      add('f', Double.doubleToLongBits(real.value()), digest);
    } else if (value instanceof Value.Decimal decimal) {
      add('d', decimal.value().toString(), digest);
    } else if (value instanceof Value.Ref ref) {
      add('r', ref.id(), digest);
    } else if (value instanceof Value.PeerRef ref) {
      add('p', ref.peer() + "/" + ref.id(), digest);
    } else {
      add('c', value instanceof Value.Bool truth ? (truth.value() ? 2 : 1) : 0, digest);
    }
  }

  private static void add(char kind, long number, MessageDigest digest) {
    digest.update(ByteBuffer.allocate(1 + Long.BYTES).put((byte) kind).putLong(number).array());
  }

  /** Adds the characters as they are, since an encoding would lose unpaired surrogates. */
  private static void add(char kind, String text, MessageDigest digest) {
    add(kind, text.length(), digest);
    ByteBuffer characters = ByteBuffer.allocate(Character.BYTES * text.length());
    characters.asCharBuffer().put(text);
    digest.update(characters);
  }

  private static long roomAfter(Value value, long room) {
    Collection<Value> parts;
    long left = room - LEVEL_BYTES;
    if (value instanceof Value.Array array) {
      parts = array.elements();
    } else if (value instanceof Value.Struct struct) {
      parts = struct.members().values();
      left -= struct.members().keySet().stream().mapToLong(String::length).sum();
    } else if (value instanceof Value.Tagged tagged) {
      parts = List.of(tagged.value());
    } else if (value instanceof Value.Text text) {
      return room - ITEM_BYTES - text.value().length();
    } else {
      return room - ITEM_BYTES - (value instanceof Value.Bytes bytes ? bytes.value().length : 0);
    }
    for (Iterator<Value> each = parts.iterator(); left >= 0 && each.hasNext(); ) {
      left = roomAfter(each.next(), left);
    }
    return left;
  }
}
