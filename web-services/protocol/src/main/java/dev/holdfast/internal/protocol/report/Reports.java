package dev.holdfast.internal.protocol.report;

import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.Limits;
import java.io.IOException;
import java.io.OutputStream;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** Writes reports of any size from one snapshot, in bounded memory. Thread-safe. */
public final class Reports {
  private Reports() {}

  /** A search asks {@code isWanted} now and then, and ends if the answer is false. */
  public static void write(
      Snapshot snapshot, ReportRequest request, BooleanSupplier isWanted, OutputStream file)
      throws IOException {
    ReportRows rows = new ReportRows(snapshot, request, isWanted);
    List<String> columns = request.columns();
    if (request.format() == ReportRequest.Format.JSONL) {
      WireWriter out = new WireWriter(Encoding.JSON, file);
      rows.forEach(row -> writeLine(out, row, columns == null ? row.columns() : columns));
      out.finish();
    } else {
      List<String> header = columns == null ? columnsOf(rows) : columns;
      CsvOutput out = new CsvOutput(file);
      out.writeHeader(header);
      rows.forEach(row -> out.writeRow(row, header));
      out.finish();
    }
  }

  private static void writeLine(WireWriter out, ReportRow row, List<String> columns)
      throws IOException {
    out.beginObject();
    for (String column : columns) {
      row.cell(column).writeTo(out.member(column));
    }
    out.endObject();
    out.newLine();
  }

  /** Objects have no schema, so only a pass over all rows tells the columns. */
  private static List<String> columnsOf(ReportRows rows) throws IOException {
    Set<String> columns = new LinkedHashSet<>(List.of(ReportRow.ID, ReportRow.TYPE));
    AtomicLong characters = new AtomicLong();
    rows.forEach(
        row -> {
          row.columns().stream()
              .filter(columns::add)
              .forEach(added -> characters.addAndGet(added.length()));
          if (columns.size() > ReportRequest.MOST_COLUMNS
              || characters.get() > Limits.OBJECT_BYTES) {
            throw StoreException.tooLarge(
                "the objects have too many different fields for a spreadsheet; name the columns, or use JSON Lines");
          }
        });
    return List.copyOf(columns);
  }
}
