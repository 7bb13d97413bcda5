package dev.holdfast.internal.protocol.report;

import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** The objects of one report, which can be gone through more than once. Not thread-safe. */
final class ReportRows {
  /** Takes one row after another. */
  @FunctionalInterface
  interface Visitor {
    void visit(ReportRow row) throws IOException;
  }

  private final Snapshot snapshot;
  private final ReportRequest request;
  private final BooleanSupplier isWanted;

  /** Is kept, so that most reports search only once. */
  private @Nullable Matches firstPage;

  private long visited;

  ReportRows(Snapshot snapshot, ReportRequest request, BooleanSupplier isWanted) {
    this.snapshot = snapshot;
    this.request = request;
    this.isWanted = isWanted;
  }

  void forEach(Visitor visitor) throws IOException {
    visited = 0;
    Search search = request.search();
    if (request.listsAll()) {
      forEachReachable(visitor);
      return;
    }
    if (firstPage == null) {
      firstPage = page(search.after());
    }
    for (Matches page = firstPage; ; page = page(page.next())) {
      for (long id : page.ids()) {
        offer(snapshot.read(id), visitor);
      }
      if (page.next() == null || visited == request.limit()) {
        return;
      }
    }
  }

  /** Each page of a search would walk the whole graph again. */
  private void forEachReachable(Visitor visitor) throws IOException {
    String type = request.search().type();
    try {
      snapshot.forEachReachable(
          object -> {
            if (!isWanted.getAsBoolean()) {
              throw StoreException.unavailable("the caller has given up the report");
            }
            try {
              if (type == null || type.equals(object.type())) {
                offer(object, visitor);
              }
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }

  private Matches page(@Nullable String after) {
    int limit = (int) Math.min(request.limit() - visited, Limits.FETCH_OBJECTS);
    return snapshot.search(
        request.search().withAfter(after).withLimit(limit).withCount(false), isWanted);
  }

  /** The nodes of a collection are rows only for someone who asks for their type. */
  private void offer(StoredObject object, Visitor visitor) throws IOException {
    if (request.search().type() != null || !object.type().equals(CollectionEntries.NODE)) {
      visited++;
      visitor.visit(new ReportRow(snapshot, object));
    }
  }
}
