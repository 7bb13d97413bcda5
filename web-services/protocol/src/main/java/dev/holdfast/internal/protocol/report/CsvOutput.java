package dev.holdfast.internal.protocol.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.store.Value;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/** Writes CSV after RFC 4180, in which a spreadsheet finds no formula. Not thread-safe. */
final class CsvOutput {
  /** Without it, Excel reads UTF-8 in the machine's own code page. */
  private static final String BYTE_ORDER_MARK = "\ufeff";

  private static final String LINE_END = "\r\n";

  /** Spreadsheets skip blanks before a formula, and some take the full-width signs for it too. */
  private static final Pattern FORMULA =
      Pattern.compile("[\\t\\r\\n]|[\\p{Z}\\p{Cc}\\p{Cf}]*+[-=+@\uff1d\uff0b\uff0d\uff20]");

  private final OutputStream out;

  CsvOutput(OutputStream file) {
    out = new BufferedOutputStream(file);
  }

  void writeHeader(List<String> columns) throws IOException {
    put(BYTE_ORDER_MARK);
    for (int i = 0; i < columns.size(); i++) {
      put(i == 0 ? "" : ",");
      putText(columns.get(i));
    }
    put(LINE_END);
  }

  void writeRow(ReportRow row, List<String> columns) throws IOException {
    for (int i = 0; i < columns.size(); i++) {
      put(i == 0 ? "" : ",");
      // Readers skip an empty line.
      putCell(row.cell(columns.get(i)), columns.size() == 1 ? "\"\"" : "");
    }
    put(LINE_END);
  }

  void finish() throws IOException {
    out.flush();
  }

  private void putCell(PlainCell cell, String nothing) throws IOException {
    Value value = cell.scalar();
    if (value instanceof Value.Null) {
      put(nothing);
    } else if (value instanceof Value.Text text) {
      putText(text.value());
    } else if (value instanceof Value.Int number) {
      put(Long.toString(number.value()));
    } else if (value instanceof Value.Decimal number) {
      put(number.value().toString());
    } else if (value instanceof Value.Real number && Double.isFinite(number.value())) {
      put(Double.toString(number.value()));
    } else if (value instanceof Value.Real number) {
      putText(Double.toString(number.value()));
    } else if (value instanceof Value.Bool bool) {
      put(Boolean.toString(bool.value()));
    } else if (value instanceof Value.Ref ref) {
      put(Long.toString(ref.id()));
    } else if (value instanceof Value.Bytes bytes) {
      putText(Base64.getEncoder().encodeToString(bytes.value()));
    } else {
      putJson(cell);
    }
  }

  private void putText(String text) throws IOException {
    String inert = FORMULA.matcher(text).lookingAt() ? "'" + text : text;
    put(needsQuotes(inert) ? '"' + inert.replace("\"", "\"\"") + '"' : inert);
  }

  /** Some spreadsheets also divide at a semicolon or a tab, and trim a cell without quotes. */
  private static boolean needsQuotes(String text) {
    for (int i = 0; i < text.length(); i++) {
      if ("\",;\t\r\n".indexOf(text.charAt(i)) >= 0) {
        return true;
      }
    }
    return text.isEmpty() || text.startsWith(" ") || text.endsWith(" ");
  }

  /** The JSON starts with a bracket, so it is no formula. It may be larger than the heap. */
  private void putJson(PlainCell cell) throws IOException {
    put("\"");
    WireWriter json =
        new WireWriter(
            Encoding.JSON,
            new OutputStream() {
              @Override
              public void write(int next) throws IOException {
                if (next == '"') {
                  out.write(next);
                }
                out.write(next);
              }

              @Override
              public void write(byte[] bytes, int offset, int length) throws IOException {
                for (int i = offset; i < offset + length; i++) {
                  write(bytes[i]);
                }
              }
            });
    cell.writeTo(json);
    json.finish();
    put("\"");
  }

  private void put(String text) throws IOException {
    out.write(text.getBytes(UTF_8));
  }
}
