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

/** Assets in ObjectBox, with queries that are built once. */
public final class ObjectBoxAssets implements AssetStore, AssetStore.Searches {
  private final BoxStore store;
  private final Box<AssetRow> box;
  private final Query<AssetRow> bySerial;
  private final Query<AssetRow> fromDue;

  public ObjectBoxAssets(Path directory) {
    store = ObjectBoxStore.open(directory);
    box = store.boxFor(AssetRow.class);
    bySerial = box.query(AssetRow_.serial.equal("", StringOrder.CASE_SENSITIVE)).build();
    fromDue = box.query(AssetRow_.due.greaterOrEqual(0)).order(AssetRow_.due).build();
  }

  @Override
  public void insert(AssetCatalog catalog, int from, int to) {
    List<AssetRow> rows = new ArrayList<>(to - from);
    for (int position = from; position < to; position++) {
      int number = catalog.numberAt(position);
      long due = AssetCatalog.due(number).toEpochMilli();
      rows.add(
          new AssetRow(0, AssetCatalog.serial(number), due, AssetCatalog.site(number), number));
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
    return fromDue.find(0, AssetCatalog.RANGE_LENGTH).stream().mapToLong(it -> it.number).toArray();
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
