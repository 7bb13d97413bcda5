package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.AssetStore;
import dev.holdfast.internal.benchmarks.contender.AssetStore.Searches;
import dev.holdfast.internal.benchmarks.work.AssetCatalog;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Fills an indexed set, reopens it and searches it, and checks every answer. Not thread-safe. */
final class AssetSearches {
  private static final int LOOKUPS_PER_TRANSACTION = 100;
  private static final int RANGES_PER_TRANSACTION = 10;
  private static final long SEED = 80;

  private final Bench bench;
  private final AssetCatalog catalog;
  private final SplittableRandom random = new SplittableRandom(SEED);
  private final Map<String, Double> rates = new LinkedHashMap<>();
  private long operations;

  AssetSearches(Bench bench, int members) {
    this.bench = bench;
    this.catalog = new AssetCatalog(members);
  }

  /** Returns the operations a second of each part, by its name. */
  Map<String, Double> measure() {
    Path directory = bench.newDirectory();
    try (AssetStore store = bench.measurement().contender().openAssets(directory)) {
      time("insert", () -> insert(store));
    }
    try (AssetStore store = bench.measurement().contender().openAssets(directory)) {
      time("first lookups", () -> firstLookups(store));
      time("lookup", () -> searchForAPhase(store, LOOKUPS_PER_TRANSACTION, this::lookUp));
      time("range", () -> searchForAPhase(store, RANGES_PER_TRANSACTION, this::readRange));
      String site = AssetCatalog.site(random.nextInt(catalog.size()));
      store.read(searches -> Bench.check(site, catalog.countAt(site), searches.countAt(site)));
    }
    return rates;
  }

  private void time(String part, Runnable work) {
    operations = 0;
    double seconds = bench.seconds(part + "-" + catalog.size(), work);
    rates.put(part, operations / seconds);
  }

  private void insert(AssetStore store) {
    for (int from = 0; from < catalog.size(); from += catalog.perCommit()) {
      store.insert(catalog, from, Math.min(from + catalog.perCommit(), catalog.size()));
    }
    store.settle();
    operations = catalog.size();
  }

  /** These fill the caches, and pay for any merge that they cause. */
  private void firstLookups(AssetStore store) {
    while (operations < bench.objects() / 10) {
      search(store, LOOKUPS_PER_TRANSACTION, this::lookUp);
    }
    store.settle();
  }

  private void searchForAPhase(AssetStore store, int perTransaction, Consumer<Searches> one) {
    Trial.repeatFor(bench.phase(), () -> search(store, perTransaction, one));
  }

  private void search(AssetStore store, int times, Consumer<Searches> one) {
    store.read(
        searches -> {
          for (int i = 0; i < times; i++) {
            one.accept(searches);
          }
        });
    operations += times;
  }

  private void lookUp(Searches searches) {
    int number = random.nextInt(catalog.size());
    Bench.check("a lookup", number, searches.numberOf(AssetCatalog.serial(number)));
  }

  private void readRange(Searches searches) {
    int first = random.nextInt(catalog.size() - AssetCatalog.RANGE_LENGTH + 1);
    long[] numbers = searches.firstDueFrom(AssetCatalog.due(first));
    Bench.check("a range's length", AssetCatalog.RANGE_LENGTH, numbers.length);
    for (int i = 0; i < numbers.length; i++) {
      Bench.check("a range", (long) first + i, numbers[i]);
    }
  }
}
