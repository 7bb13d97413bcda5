package dev.holdfast.internal.engine.query;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the ISO texts of dates, times and durations, for {@code time(...)}. */
final class Times {

  private static final Pattern YEAR_AND_MONTH = Pattern.compile("[-+]?[0-9]{4,9}-[0-9]{2}");
  private static final String UTC_FORM = "0000-00-00T00:00:00";
  private static final int NANO_DIGITS = 9;

  private Times() {}

  /** Returns the sort key of the time, or null if the text is none. */
  static byte @Nullable [] keyOf(String text) {
    try {
      byte[] usual = ofUtcInstant(text);
      return usual != null ? usual : parse(text);
    } catch (DateTimeException | ArithmeticException noTime) {
      return null;
    }
  }

  private static byte[] parse(String text) {
    if (text.startsWith("P") || text.startsWith("-P")) {
      Duration duration = Duration.parse(text);
      return SortKeys.ofTime(SortKeys.DURATION, duration.getSeconds(), duration.getNano());
    }
    if (text.indexOf(':') == 2) {
      TemporalAccessor time = DateTimeFormatter.ISO_TIME.parse(text);
      return SortKeys.ofTime(
          SortKeys.TIME_OF_DAY,
          time.getLong(ChronoField.SECOND_OF_DAY) - offsetOf(time).getTotalSeconds(),
          time.get(ChronoField.NANO_OF_SECOND));
    }
    if (text.indexOf(':') < 0) {
      LocalDate date =
          LocalDate.parse(YEAR_AND_MONTH.matcher(text).matches() ? text + "-01" : text);
      return ofInstant(date.atStartOfDay().toInstant(ZoneOffset.UTC));
    }
    if (text.endsWith("Z") && text.indexOf(':') != text.lastIndexOf(':')) {
      // Only this reads the years beyond those of a LocalDateTime.
      return ofInstant(Instant.parse(text));
    }
    // The offset alone decides, so that a key does not depend on the JDK's rules for the zone.
    int zone = text.endsWith("]") ? text.indexOf('[') : -1;
    TemporalAccessor time =
        DateTimeFormatter.ISO_DATE_TIME.parse(zone < 0 ? text : text.substring(0, zone));
    return ofInstant(LocalDateTime.from(time).toInstant(offsetOf(time)));
  }

  /** A fast path for the usual form of an {@link Instant}. Returns null for any other. */
  private static byte @Nullable [] ofUtcInstant(String text) {
    int end = text.length() - 1;
    int fractionStart = UTC_FORM.length() + 1;
    if (end < UTC_FORM.length() || end > fractionStart + NANO_DIGITS || text.charAt(end) != 'Z') {
      return null;
    }
    for (int at = 0; at < end; at++) {
      char form = at < UTC_FORM.length() ? UTC_FORM.charAt(at) : at < fractionStart ? '.' : '0';
      if (form == '0' ? !QueryTokens.isDigit(text.charAt(at)) : text.charAt(at) != form) {
        return null;
      }
    }
    int hour = number(text, 11, 13);
    int minute = number(text, 14, 16);
    int second = number(text, 17, 19);
    if (hour > 23 || minute > 59 || second > 59) {
      return null;
    }
    int nanos = 0;
    for (int at = fractionStart; at < fractionStart + NANO_DIGITS; at++) {
      nanos = nanos * 10 + (at < end ? text.charAt(at) - '0' : 0);
    }
    long day =
        LocalDate.of(number(text, 0, 4), number(text, 5, 7), number(text, 8, 10)).toEpochDay();
    return SortKeys.ofTime(
        SortKeys.INSTANT, ((day * 24 + hour) * 60 + minute) * 60 + second, nanos);
  }

  private static int number(String text, int from, int to) {
    return Integer.parseInt(text, from, to, 10);
  }

  private static ZoneOffset offsetOf(TemporalAccessor time) {
    return time.isSupported(ChronoField.OFFSET_SECONDS) ? ZoneOffset.from(time) : ZoneOffset.UTC;
  }

  private static byte[] ofInstant(Instant instant) {
    return SortKeys.ofTime(SortKeys.INSTANT, instant.getEpochSecond(), instant.getNano());
  }
}
