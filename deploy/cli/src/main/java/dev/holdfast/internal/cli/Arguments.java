package dev.holdfast.internal.cli;

import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.Limits;
import java.time.Duration;
import java.util.function.Function;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parses the arguments that are about the past, so that a bad one is reported as wrong usage. */
final class Arguments {
  private Arguments() {}

  private static <T> T parse(String text, Function<String, T> parser) {
    try {
      return parser.apply(text);
    } catch (StoreException e) {
      throw new TypeConversionException(e.getMessage());
    }
  }

  /** A commit's number, a time or a tag. */
  static final class State implements ITypeConverter<AsOf> {
    @Override
    public AsOf convert(String text) {
      return parse(text, AsOf::parse);
    }
  }

  /** The name of a tag. */
  static final class TagName implements ITypeConverter<AsOf.Tag> {
    @Override
    public AsOf.Tag convert(String text) {
      return parse(text, AsOf.Tag::new);
    }
  }

  /** An object's id. */
  static final class ObjectId implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return parse(text, WireIds::parse);
    }
  }

  /** A commit's number. */
  static final class CommitNumber implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      if (!text.matches("[0-9]{1,18}")) {
        throw new TypeConversionException(
            StoreException.quote(text)
                + " is no commit; give its number, as \"holdfast log\" shows it");
      }
      return Long.valueOf(text);
    }
  }

  /** How long history is kept. A unit is needed, since too short a time drops the past for good. */
  static final class KeepTime implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      if (!text.matches("0|[0-9]{1,10}[smhd]")) {
        throw new TypeConversionException(
            StoreException.quote(text)
                + " is no length of time; write it like 90s, 30m, 12h or 7d, or 0 for none");
      }
      Duration time =
          text.equals("0")
              ? Duration.ZERO
              : Duration.parse((text.endsWith("d") ? "P" : "PT") + text);
      if (time.compareTo(Limits.HISTORY_WINDOW) > 0) {
        throw new TypeConversionException(
            "history is kept for at most " + Limits.HISTORY_WINDOW.toDays() + " days");
      }
      return time;
    }
  }
}
