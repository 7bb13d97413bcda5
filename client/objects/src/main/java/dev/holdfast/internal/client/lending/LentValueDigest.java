package dev.holdfast.internal.client.lending;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Decoder;
import dev.holdfast.store.Value;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Array;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Reduces a stored value to 64 bits, to tell later whether the value is still the same. Order
 * counts. The digest is never stored; {@code ChangeSetDigest} says why there are other digests.
 */
final class LentValueDigest {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private LentValueDigest() {}

  static long of(@Nullable Value value) {
    return value == null ? 0 : add(0, value);
  }

  /** Whether a digest is that of the array of primitives that a stored value loads as. */
  static boolean isOfArrayIn(long digest, FieldMapping field, @Nullable Value stored) {
    Decoder plain =
        (reference, expected) -> {
          throw new MappingException("an array of primitives has no references", null);
        };
    try {
      Object array = field.decode(stored, plain);
      return array != null && ofContent(array) == digest;
    } catch (MappingException unloadable) {
      return false;
    }
  }

  /** Returns the digest of an array, collection or map. The objects in it count by identity. */
  static long ofContent(Object container) {
    if (container instanceof byte[] bytes) {
      return add(0, bytes);
    } else if (container instanceof Object[] array) {
      return addIdentities(0, Arrays.asList(array));
    } else if (container instanceof Collection<?> collection) {
      return addIdentities(0, collection);
    } else if (container instanceof Map<?, ?> map) {
      return addIdentities(addIdentities(0, map.keySet()), map.values());
    }
    // Start with the length, or leading zeros would not count.
    long digest = mix(0, Array.getLength(container));
    if (container instanceof int[] numbers) {
      for (int number : numbers) {
        digest = mix(digest, number);
      }
    } else if (container instanceof long[] numbers) {
      for (long number : numbers) {
        digest = mix(digest, number);
      }
    } else if (container instanceof double[] numbers) {
      for (double number : numbers) {
        digest = mix(digest, Double.doubleToLongBits(number));
      }
    } else {
      for (int i = 0; i < Array.getLength(container); i++) {
        digest = mix(digest, bitsAt(container, i));
      }
    }
    return digest;
  }

  private static long bitsAt(Object primitives, int index) {
    if (primitives instanceof boolean[] truths) {
      return truths[index] ? 1 : 0;
    }
    return primitives instanceof float[]
        ? Double.doubleToLongBits(Array.getDouble(primitives, index))
        : Array.getLong(primitives, index);
  }

  private static long addIdentities(long before, Collection<?> elements) {
    long digest = mix(before, elements.size());
    for (Object element : elements) {
      digest = mix(digest, System.identityHashCode(element));
    }
    return digest;
  }

  private static long add(long before, Value value) {
    long digest = mix(before, value.getClass().hashCode());
    if (value instanceof Value.Bytes bytes) {
      return add(digest, bytes.value());
    } else if (value instanceof Value.Text text) {
      return add(digest, text.value());
    } else if (value instanceof Value.Int whole) {
      return mix(digest, whole.value());
    } else if (value instanceof Value.Real real) {
      return mix(digest, Double.doubleToLongBits(real.value()));
    } else if (value instanceof Value.Ref ref) {
      return mix(digest, ref.id());
    } else if (value instanceof Value.Tagged tagged) {
      return add(add(digest, tagged.tag()), tagged.value());
    } else if (value instanceof Value.Array array) {
      digest = mix(digest, array.elements().size());
      for (Value element : array.elements()) {
        digest = add(digest, element);
      }
      return digest;
    } else if (value instanceof Value.Struct struct) {
      digest = mix(digest, struct.members().size());
      for (Map.Entry<String, Value> member : struct.members().entrySet()) {
        digest = add(add(digest, member.getKey()), member.getValue());
      }
      return digest;
    }
    return add(digest, value.toString());
  }

  private static long add(long before, byte[] bytes) {
    long digest = mix(before, bytes.length);
    int next = 0;
    if (bytes.length >= 128) {
      // Four chains, which the processor works on at once.
      long second = 1;
      long third = 2;
      long fourth = 3;
      for (; next <= bytes.length - 4 * Long.BYTES; next += 4 * Long.BYTES) {
        digest = mix(digest, (long) LONGS.get(bytes, next));
        second = mix(second, (long) LONGS.get(bytes, next + Long.BYTES));
        third = mix(third, (long) LONGS.get(bytes, next + 2 * Long.BYTES));
        fourth = mix(fourth, (long) LONGS.get(bytes, next + 3 * Long.BYTES));
      }
      digest = mix(mix(mix(digest, second), third), fourth);
    }
    for (; next <= bytes.length - Long.BYTES; next += Long.BYTES) {
      digest = mix(digest, (long) LONGS.get(bytes, next));
    }
    for (; next < bytes.length; next++) {
      digest = mix(digest, bytes[next]);
    }
    return digest;
  }

  private static long add(long before, String text) {
    long digest = mix(before, text.length());
    for (int i = 0; i < text.length(); i++) {
      digest = mix(digest, text.charAt(i));
    }
    return digest;
  }

  /** One-to-one in each argument, so that a change to a single word always shows. */
  static long mix(long digest, long word) {
    long mixed = (digest ^ word) * 0x9E37_79B9_7F4A_7C15L;
    mixed = (mixed ^ (mixed >>> 32)) * 0xD6E8_FEB8_6659_FD93L;
    return mixed ^ (mixed >>> 29);
  }
}
