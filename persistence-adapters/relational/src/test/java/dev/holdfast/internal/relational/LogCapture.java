package dev.holdfast.internal.relational;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;

/** All that the adapter and its libraries log at any level, stack traces included. */
final class LogCapture extends Handler implements AutoCloseable {
  private final Map<Logger, Level> levels = new HashMap<>();
  private final StringBuffer text = new StringBuffer();

  LogCapture() {
    for (String name : List.of("dev.holdfast", "org.hibernate", "com.zaxxer", "org.postgresql")) {
      Logger logger = Logger.getLogger(name);
      levels.put(logger, logger.getLevel());
      logger.setLevel(Level.ALL);
      logger.setUseParentHandlers(false);
      logger.addHandler(this);
    }
  }

  static String trace(Throwable thrown) {
    StringWriter trace = new StringWriter();
    thrown.printStackTrace(new PrintWriter(trace));
    return trace.toString();
  }

  String text() {
    return text.toString();
  }

  @Override
  public void publish(LogRecord record) {
    text.append(new SimpleFormatter().formatMessage(record)).append('\n');
    if (record.getThrown() != null) {
      text.append(trace(record.getThrown()));
    }
  }

  @Override
  public void flush() {}

  @Override
  public void close() {
    levels.forEach(
        (logger, level) -> {
          logger.removeHandler(this);
          logger.setUseParentHandlers(true);
          logger.setLevel(level);
        });
  }
}
