package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The collector's settings and past collections, which outlast a restart. Thread-safe. */
public final class CollectorJournal {
  private static final System.Logger LOG = System.getLogger(CollectorJournal.class.getName());
  private static final String SETTINGS = "gc/settings";
  private static final String HISTORY = "gc/history";
  private static final int REMEMBERED = 100;

  private final Writer writer;
  private volatile CollectorSettings settings;
  private volatile List<CollectionReport> history = List.of();

  /** The last commit at which the store was known to hold no garbage. */
  private long cleanSeq;

  CollectorJournal(Entries entries, Writer writer) {
    this.writer = writer;
    try {
      ByteSource stored = entries.find(SETTINGS);
      settings = stored == null ? CollectorSettings.DEFAULTS : readSettings(stored);
    } catch (StorageException e) {
      tolerateDamage(e, "the collector is paused until its settings are set again");
      settings = CollectorSettings.DEFAULTS.pause();
    }
    try {
      ByteSource past = entries.find(HISTORY);
      if (past != null) {
        cleanSeq = past.nextSigned();
        history = List.copyOf(past.nextList(CollectorJournal::readReport));
      }
    } catch (StorageException e) {
      tolerateDamage(e, "the past collections are forgotten");
      cleanSeq = -1;
    }
  }

  CollectorSettings settings() {
    return settings;
  }

  /** The past collections, newest first. */
  List<CollectionReport> history() {
    return history;
  }

  /** The value that was stored when the journal was opened. */
  long cleanSeq() {
    return cleanSeq;
  }

  CompletableFuture<CollectorSettings> configure(UnaryOperator<CollectorSettings> change) {
    return writer.submitAlone(
        batch -> {
          CollectorSettings next = change.apply(settings);
          batch.putEntry(SETTINGS, writeSettings(next, new ByteSink()));
          batch.onPublish(() -> settings = next);
          return next;
        });
  }

  /**
   * Remembers a report, in memory even if the write fails.
   *
   * @param clean the last commit if the store holds no garbage, or else -1
   */
  synchronized CompletableFuture<?> add(CollectionReport report, long clean) {
    history = Stream.concat(Stream.of(report), history.stream()).limit(REMEMBERED).toList();
    ByteSink out = new ByteSink().putSigned(clean).putList(history, CollectorJournal::write);
    return writer.submitAlone(Writer.Job.of(batch -> batch.putEntry(HISTORY, out)));
  }

  /** No object depends on the journal, so its damage must not lock anybody out. */
  private static void tolerateDamage(StorageException e, String consequence) {
    e.rethrowUnless(ErrorCode.CORRUPT);
    LOG.log(System.Logger.Level.WARNING, () -> e.getMessage() + "; " + consequence);
  }

  /** Stores the settings of a store that is being restored. */
  public static void seed(CollectorSettings settings, WriteBatch writes) {
    writes.putEntry(SETTINGS, Entries.seal(SETTINGS, writeSettings(settings, new ByteSink())));
  }

  /** Backups have the settings in the same form. */
  public static ByteSink writeSettings(CollectorSettings settings, ByteSink out) {
    return out.putFlag(settings.automatic())
        .putFlag(settings.paused())
        .putByte(settings.busyPercent())
        .putByte(settings.idlePercent())
        .putUnsigned(settings.delay().toMillis())
        .putUnsigned(settings.fullInterval().toMillis());
  }

  public static CollectorSettings readSettings(ByteSource in) {
    return new CollectorSettings(
        in.nextFlag(),
        in.nextFlag(),
        in.nextByte(),
        in.nextByte(),
        Duration.ofMillis(in.nextUnsigned()),
        Duration.ofMillis(in.nextUnsigned()));
  }

  private static void write(CollectionReport report, ByteSink out) {
    out.putSigned(report.request().partition().orElse(-1)).putFlag(report.request().dryRun());
    out.putFlag(report.automatic()).putText(report.outcome().name());
    out.putSigned(report.started().toEpochMilli()).putSigned(report.millis());
    out.putUnsigned(report.examined()).putUnsigned(report.garbage());
    out.putUnsigned(report.reclaimed()).putUnsigned(report.freedBytes());
    out.putUnsigned(report.deferred().size());
    for (Holder holder : report.deferred()) {
      out.putText(holder.kind().name())
          .putText(holder.name())
          .putText(Objects.requireNonNullElse(holder.id(), ""));
    }
    out.putText(Objects.requireNonNullElse(report.error(), ""));
  }

  private static CollectionReport readReport(ByteSource in) {
    long partition = in.nextSigned();
    return new CollectionReport(
        new CollectionRequest(
            partition < 0 ? OptionalLong.empty() : OptionalLong.of(partition), in.nextFlag()),
        in.nextFlag(),
        CollectionReport.Outcome.valueOf(in.nextText()),
        Instant.ofEpochMilli(in.nextSigned()),
        in.nextSigned(),
        in.nextUnsigned(),
        in.nextUnsigned(),
        in.nextUnsigned(),
        in.nextUnsigned(),
        List.copyOf(in.nextList(CollectorJournal::readHolder)),
        textOrNull(in));
  }

  private static Holder readHolder(ByteSource in) {
    return new Holder(Holder.Kind.valueOf(in.nextText()), in.nextText(), textOrNull(in));
  }

  private static @Nullable String textOrNull(ByteSource in) {
    String text = in.nextText();
    return text.isEmpty() ? null : text;
  }
}
