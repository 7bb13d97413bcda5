package dev.holdfast.internal.client.mapping;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.codec.Codecs;
import dev.holdfast.internal.client.mapping.codec.FieldCodecs;
import dev.holdfast.internal.client.mapping.codec.OpenCodec;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.engine.format.Drafts;
import dev.holdfast.internal.engine.format.FieldCursor;
import dev.holdfast.runtime.Enhanced;
import java.lang.reflect.Field;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Moves the commonest kinds of field straight between an object and its bytes, with the same result
 * as their codecs give by way of a {@link Value}. Any unusual value is left to the codec, so only
 * the codec ever refuses a value. Thread-safe.
 */
public final class DirectField {
  /** The declared type of a field. */
  public enum Form {
    BOOLEAN,
    BYTE,
    SHORT,
    INT,
    LONG,
    FLOAT,
    DOUBLE,
    TEXT,
    BYTES,
    /** An array of another primitive type. */
    PRIMITIVES,
    /** A persistent class of the program. */
    REFERENCE,
    /** A {@code List} of such a class. */
    REFERENCES,
    OTHER
  }

  private static final Map<Class<?>, Form> FORMS =
      Map.of(
          boolean.class, Form.BOOLEAN,
          byte.class, Form.BYTE,
          short.class, Form.SHORT,
          int.class, Form.INT,
          long.class, Form.LONG,
          float.class, Form.FLOAT,
          double.class, Form.DOUBLE,
          String.class, Form.TEXT,
          byte[].class, Form.BYTES);

  private final Field field;
  private final Form form;

  /** The declared class of the field's references, and their codec. */
  private final Class<?> target;

  private final @Nullable OpenCodec references;

  // Cached results. Threads that race only compute them twice.
  private @Nullable Class<?> lastAccepted;
  private @Nullable ClassMapping soleTarget;
  private volatile boolean knowsSoleTarget;

  /** The field must already be open to reflection. */
  DirectField(Field field, DeclaredType type, Codecs codecs) {
    this.field = field;
    DeclaredType element = type.raw() == List.class ? type.argument(0) : type;
    this.target = element.raw();
    this.references =
        FieldCodecs.isPlain(field)
                && isProgramsClass(target)
                && codecs.of(element) instanceof OpenCodec open
            ? open
            : null;
    Class<?> declared = field.getType();
    if (references != null) {
      this.form = type.raw() == List.class ? Form.REFERENCES : Form.REFERENCE;
    } else if (!FieldCodecs.isPlain(field) || codecs.isConverted(declared)) {
      this.form = Form.OTHER;
    } else {
      boolean isFlat = declared.isArray() && declared.getComponentType().isPrimitive();
      this.form = FORMS.getOrDefault(declared, isFlat ? Form.PRIMITIVES : Form.OTHER);
    }
  }

  public Form form() {
    return form;
  }

  public boolean isFlatArray() {
    return form == Form.BYTES || form == Form.PRIMITIVES;
  }

  /** Sets a primitive or text field to the next value. Returns false if the codec is needed. */
  public boolean readScalar(FieldCursor in, Enhanced object) {
    try {
      FieldCursor.Kind kind = in.kind();
      if (kind == FieldCursor.Kind.LONG) {
        return setWhole(object, in.nextLong());
      } else if (kind == FieldCursor.Kind.TEXT && form == Form.TEXT) {
        field.set(object, in.nextText());
        return true;
      } else if (kind == FieldCursor.Kind.BOOLEAN && form == Form.BOOLEAN) {
        field.setBoolean(object, in.nextBoolean());
        return true;
      }
      return kind == FieldCursor.Kind.DOUBLE && setReal(object, in.nextDouble());
    } catch (IllegalAccessException e) {
      throw Reflection.notOpened(field, e);
    }
  }

  /** Whether a primitive or text field equals the next value. False if only its codec can tell. */
  public boolean hasScalar(FieldCursor in, Enhanced object) {
    try {
      return switch (in.kind()) {
        case LONG -> isWhole() && field.getLong(object) == in.nextLong();
        case TEXT -> form == Form.TEXT && in.nextText().equals(field.get(object));
        case BOOLEAN -> form == Form.BOOLEAN && field.getBoolean(object) == in.nextBoolean();
        case DOUBLE -> isReal() && Double.compare(field.getDouble(object), in.nextDouble()) == 0;
        default -> false;
      };
    } catch (IllegalAccessException e) {
      throw Reflection.notOpened(field, e);
    }
  }

  /** Writes the value of a primitive or text field. Returns false if the codec is needed. */
  public boolean writeScalar(Enhanced object, Drafts out) {
    try {
      if (isWhole()) {
        out.putLong(field.getLong(object));
      } else if (form == Form.TEXT && field.get(object) instanceof String text) {
        out.putText(text);
      } else if (isReal()) {
        out.putDouble(field.getDouble(object));
      } else if (form == Form.BOOLEAN) {
        out.putBoolean(field.getBoolean(object));
      } else {
        return false;
      }
      return true;
    } catch (IllegalAccessException e) {
      throw Reflection.notOpened(field, e);
    }
  }

  /** Whether the codec has already accepted a reference to an instance of this object's class. */
  public boolean accepts(Enhanced referred) {
    Class<?> type = referred.getClass();
    if (type != lastAccepted) {
      if (references == null || !references.hasAccepted(type)) {
        return false;
      }
      lastAccepted = type;
    }
    return true;
  }

  /**
   * Returns {@link Mapping#soleClass} for the field's references. The class is initialized here, so
   * that making an instance later runs none of the program's code.
   */
  public @Nullable ClassMapping soleTarget(Mapping mapping) {
    if (!knowsSoleTarget) {
      ClassMapping sole;
      try {
        sole = mapping.soleClass(target);
      } catch (MappingException toldByTheCodec) {
        sole = null;
      }
      if (sole != null) {
        Reflection.initialize(sole.type());
      }
      soleTarget = sole;
      knowsSoleTarget = true;
    }
    return soleTarget;
  }

  /** Excludes Holdfast's collections and internal classes, which need more from a decoder. */
  private static boolean isProgramsClass(Class<?> type) {
    return PersistentTypes.isPersistent(type)
        && !Iterable.class.isAssignableFrom(type)
        && !Map.class.isAssignableFrom(type)
        && !type.getName().startsWith("dev.holdfast.internal.client.");
  }

  private boolean isWhole() {
    return form == Form.LONG || form == Form.INT || form == Form.SHORT || form == Form.BYTE;
  }

  private boolean isReal() {
    return form == Form.DOUBLE || form == Form.FLOAT;
  }

  private boolean setWhole(Enhanced object, long value) throws IllegalAccessException {
    if (form == Form.LONG) {
      field.setLong(object, value);
    } else if (form == Form.INT && value == (int) value) {
      field.setInt(object, (int) value);
    } else if (form == Form.SHORT && value == (short) value) {
      field.setShort(object, (short) value);
    } else if (form == Form.BYTE && value == (byte) value) {
      field.setByte(object, (byte) value);
    } else {
      return false;
    }
    return true;
  }

  private boolean setReal(Enhanced object, double value) throws IllegalAccessException {
    if (form == Form.DOUBLE) {
      field.setDouble(object, value);
    } else if (form == Form.FLOAT && value == (float) value) {
      field.setFloat(object, (float) value);
    } else {
      return false;
    }
    return true;
  }
}
