package dev.holdfast.internal.benchmarks.objectbox;

import dev.holdfast.internal.benchmarks.contender.AssetStore;
import dev.holdfast.internal.benchmarks.work.AssetCatalog;
import io.objectbox.Box;
import io.objectbox.BoxStore;
import io.objectbox.query.Query;
import io.objectbox.query.QueryBuilder.StringOrder;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * Assets in ObjectBox, with queries that are built once. It would scan all objects for a range of
 * due times, even with an index on them, so a range asks for one period after another.
 */
public final class ObjectBoxAssets implements AssetStore, AssetStore.Searches {
  /** A period has about as many assets as a range. */
  private static final long PERIOD_MILLIS = 600_000;

  private final BoxStore store;
  private final Box<AssetRow> box;
  private final Query<AssetRow> bySerial;
  private final Query<AssetRow> fromDue;
  private long lastPeriod;

  public ObjectBoxAssets(Path directory) {
    store = ObjectBoxStore.open(directory);
    box = store.boxFor(AssetRow.class);
    bySerial = box.query(AssetRow_.serial.equal("", StringOrder.CASE_SENSITIVE)).build();
    fromDue =
        box.query(AssetRow_.period.equal(0).and(AssetRow_.due.greaterOrEqual(0)))
            .order(AssetRow_.due)
            .build();
    try (Query<AssetRow> all = box.query().build()) {
      lastPeriod = all.property(AssetRow_.period).max();
    }
  }

  @Override
  public void insert(AssetCatalog catalog, int from, int to) {
    List<AssetRow> rows = new ArrayList<>(to - from);
    for (int position = from; position < to; position++) {
      int number = catalog.numberAt(position);
      long due = AssetCatalog.due(number).toEpochMilli();
      long period = due / PERIOD_MILLIS;
      lastPeriod = Math.max(lastPeriod, period);
      String serial = AssetCatalog.serial(number);
      rows.add(new AssetRow(0, serial, due, period, AssetCatalog.site(number), number));
    }
    box.put(rows);
  }

  @Override
  public void read(Consumer<Searches> work) {
    store.runInReadTx(() -> work.accept(this));
  }

  @Override
  public long numberOf(String serial) {
    AssetRow found = bySerial.setParameter(AssetRow_.serial, serial).findFirst();
    return Objects.requireNonNull(found, serial).number;
  }

  @Override
  public long[] firstDueFrom(Instant start) {
    fromDue.setParameter(AssetRow_.due, start.toEpochMilli());
    List<AssetRow> found = new ArrayList<>(AssetCatalog.RANGE_LENGTH);
    long period = start.toEpochMilli() / PERIOD_MILLIS;
    while (found.size() < AssetCatalog.RANGE_LENGTH && period <= lastPeriod) {
      fromDue.setParameter(AssetRow_.period, period++);
      found.addAll(fromDue.find(0, AssetCatalog.RANGE_LENGTH - found.size()));
    }
    return found.stream().mapToLong(row -> row.number).toArray();
  }

  @Override
  public long countAt(String site) {
    try (Query<AssetRow> query =
        box.query(AssetRow_.site.equal(site, StringOrder.CASE_SENSITIVE)).build()) {
      return query.count();
    }
  }

  @Override
  public void close() {
    bySerial.close();
    fromDue.close();
    store.close();
  }
}
