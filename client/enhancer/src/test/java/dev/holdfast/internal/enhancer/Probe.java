package dev.holdfast.internal.enhancer;

import dev.holdfast.runtime.Enhanced;
import dev.holdfast.runtime.StoredFields;
import dev.holdfast.runtime.Trap;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.util.ArrayList;
import java.util.List;

/** What a sample's code is given, as {@code p}: it arms objects, and logs the traps that spring. */
public final class Probe {
  private final List<String> log = new ArrayList<>();

  /** Sets all of an object's traps, for good. */
  public <T> T arm(T object) {
    return arm(object, -1);
  }

  public <T> T arm(T object, long traps) {
    Enhanced enhanced = (Enhanced) object;
    enhanced.holdfastTraps(traps);
    enhanced.holdfastTrap(
        new Trap() {
          @Override
          public void spring(Enhanced sprung, long mask) {
            log.add(describe(sprung, mask));
          }

          @Override
          public void springForElements(Enhanced sprung, long mask) {
            log.add(describe(sprung, mask) + "[]");
          }
        });
    return object;
  }

  /** Makes an object hollow: its first trap runs the filler, and clears the others. */
  public <T> T hollow(T object, Runnable filler) {
    Enhanced enhanced = (Enhanced) object;
    enhanced.holdfastTraps(-1);
    enhanced.holdfastTrap(
        (sprung, mask) -> {
          log.add(describe(sprung, mask));
          sprung.holdfastTraps(0);
          filler.run();
        });
    return object;
  }

  public <T> T log(T value) {
    log.add(String.valueOf(value));
    return value;
  }

  public void logTraps(Object object) {
    Enhanced enhanced = (Enhanced) object;
    log.add(enhanced.holdfastTraps() == 0 && enhanced.holdfastTrap() == null ? "free" : "armed");
  }

  public Object serializedCopy(Object object) throws IOException, ClassNotFoundException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
      out.writeObject(object);
    }
    return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())) {
      @Override
      protected Class<?> resolveClass(ObjectStreamClass type) throws ClassNotFoundException {
        return object.getClass().getClassLoader().loadClass(type.getName());
      }
    }.readObject();
  }

  public List<String> log() {
    return log;
  }

  /** Names the fields of a mask as the runtime would: by the annotations. */
  private static String describe(Object object, long mask) {
    if (mask == ~1L) {
      return "read all";
    }
    StringBuilder text = new StringBuilder((mask & 1) == 0 ? "read" : "write");
    for (Class<?> type = object.getClass(); type != null; type = type.getSuperclass()) {
      StoredFields fields = type.getAnnotation(StoredFields.class);
      for (int i = 0; fields != null && i < fields.names().length; i++) {
        if ((mask & (1L << Math.min(fields.first() + i + 1, 63))) != 0) {
          text.append(' ').append(fields.names()[i]);
        }
      }
    }
    return text.toString();
  }
}
