package dev.holdfast;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** What Holdfast warns of while something runs. */
final class Warnings extends Handler {
  private final List<String> messages = new CopyOnWriteArrayList<>();

  static List<String> during(Runnable work) {
    Logger logger = Logger.getLogger("dev.holdfast");
    Warnings warnings = new Warnings();
    logger.addHandler(warnings);
    try {
      work.run();
    } finally {
      logger.removeHandler(warnings);
    }
    return warnings.messages;
  }

  @Override
  public void publish(LogRecord record) {
    if (record.getLevel() == Level.WARNING) {
      messages.add(record.getMessage());
    }
  }

  @Override
  public void flush() {}

  @Override
  public void close() {}
}
