package dev.holdfast.internal.client.scan;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads from a class file's constant pool which fields its code names. */
final class FieldReferences {
  private static final int MAGIC = 0xCAFEBABE;

  /** The prefix of every member that the enhancer adds. */
  private static final String ADDED = "holdfast$";

  /** A field, with the binary name of its class. */
  record Reference(String owner, String field) {}

  private FieldReferences() {}

  /** Returns the fields that a class file names, or none if the class was enhanced. */
  static List<Reference> unguardedIn(InputStream classFile) throws IOException {
    DataInputStream in = new DataInputStream(new BufferedInputStream(classFile));
    if (in.readInt() != MAGIC) {
      return List.of();
    }
    in.skipNBytes(4);
    int count = in.readUnsignedShort();
    Map<Integer, String> texts = new HashMap<>();
    // For each class or member entry, the index of the entry with its name.
    int[] first = new int[count];
    List<int[]> fields = new ArrayList<>();
    for (int index = 1; index < count; index++) {
      int tag = in.readUnsignedByte();
      switch (tag) {
        case 1 -> texts.put(index, in.readUTF());
        case 7, 8, 16, 19, 20 -> first[index] = in.readUnsignedShort();
        case 9 -> fields.add(new int[] {in.readUnsignedShort(), in.readUnsignedShort()});
        case 3, 4, 10, 11, 12, 17, 18 -> first[index] = in.readInt() >>> Short.SIZE;
        case 5, 6 -> {
          in.skipNBytes(Long.BYTES);
          index++;
        }
        case 15 -> in.skipNBytes(3);
        default -> throw new IOException("a constant has the unknown tag " + tag);
      }
    }
    if (texts.values().stream().anyMatch(text -> text.startsWith(ADDED))) {
      return List.of();
    }
    return fields.stream()
        .filter(field -> field[0] < count && field[1] < count)
        .map(
            field ->
                new Reference(
                    texts.getOrDefault(first[field[0]], "").replace('/', '.'),
                    texts.getOrDefault(first[field[1]], "")))
        .toList();
  }
}
