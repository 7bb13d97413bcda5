package dev.holdfast.internal.benchmarks.report;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Draws the ratios as SVG: a row for each target, and a mark for each case, on a log scale. */
public final class RatioChart {
  private static final int WIDTH = 940;
  private static final int LEFT = 330;
  private static final int RIGHT = 740;
  private static final int TOP = 58;
  private static final int ROW = 24;
  private static final double REACH = 30;

  /** The chart paints its own background, so it is readable on both light and dark pages. */
  private static final String STYLE =
      """
      <style>
        text { font: 13px system-ui, sans-serif; fill: #1f2328 }
        .paper { fill: #ffffff } .zone { fill: #dcecfb } .grid { stroke: #b8c0c8 }
        .MET { fill: #0a62c4 } .MISSED { fill: #c2410c } .OPEN { fill: #6e7781 }
        @media (prefers-color-scheme: dark) {
          text { fill: #e6edf3 }
          .paper { fill: #0d1117 } .zone { fill: #16304d } .grid { stroke: #48515c }
          .MET { fill: #6cb6ff } .MISSED { fill: #ff9a52 } .OPEN { fill: #9198a1 }
        }
      </style>""";

  private final StringBuilder svg = new StringBuilder();

  private RatioChart() {}

  public static String of(Results results) {
    Map<Target, List<Verdict>> rows = results.summary();
    rows.values().forEach(verdicts -> verdicts.removeIf(verdict -> verdict.against() == null));
    rows.values().removeIf(List::isEmpty);
    return new RatioChart().draw(rows);
  }

  private String draw(Map<Target, List<Verdict>> rows) {
    int bottom = TOP + rows.size() * ROW;
    add(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %s %s' role='img'>",
        WIDTH, bottom + 12);
    add("<title>The ratios of Holdfast, and their targets</title>");
    add("%s", STYLE);
    add("<rect class='paper' width='100%%' height='100%%' rx='6'/>");
    text(
        12,
        22,
        "start",
        "Each mark is a case: ● in the shaded zone meets the target, ◆ misses it.");
    text(RIGHT + 16, TOP - 10, "start", "ratio");
    text(WIDTH - 12, TOP - 10, "end", "target");
    for (double tick : new double[] {0.1, 0.3, 1, 3, 10}) {
      add("<path class='grid' d='M%s %sV%s'/>", x(tick), TOP - 4, bottom);
      text(x(tick), TOP - 10, "middle", Numbers.figure(tick) + "x");
    }
    int middle = TOP + ROW / 2;
    for (Map.Entry<Target, List<Verdict>> row : rows.entrySet()) {
      row(row.getKey(), row.getValue(), middle);
      middle += ROW;
    }
    return svg.append("</svg>\n").toString();
  }

  private void row(Target target, List<Verdict> verdicts, int y) {
    int from = target.bound() == Target.Bound.AT_LEAST ? x(target.limit()) : LEFT;
    int to = target.bound() == Target.Bound.AT_LEAST ? RIGHT : x(target.limit());
    add("<rect class='zone' x='%s' y='%s' width='%s' height='16'/>", from, y - 8, to - from);
    text(LEFT - 10, y + 4, "end", target.work());
    for (Verdict verdict : verdicts) {
      String outline =
          verdict.status() == Verdict.Status.MISSED
              ? "m-6 0l6-6 6 6-6 6z"
              : "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0";
      add("<path class='%s' d='M%s %s%s'/>", verdict.status(), x(verdict.value()), y, outline);
    }
    text(RIGHT + 16, y + 4, "start", target.range(verdicts));
    text(WIDTH - 12, y + 4, "end", target.describe());
  }

  /** Returns the position of a ratio. A ratio beyond the scale sits at its end. */
  private static int x(double ratio) {
    double place = Math.max(-1, Math.min(1, Math.log(ratio) / Math.log(REACH)));
    return (int) Math.round(LEFT + (place + 1) / 2 * (RIGHT - LEFT));
  }

  private void text(int x, int y, String anchor, String content) {
    String escaped = content.replace("&", "&amp;").replace("<", "&lt;");
    add("<text x='%s' y='%s' text-anchor='%s'>%s</text>", x, y, anchor, escaped);
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
  private void add(String format, Object... arguments) {
    svg.append(String.format(Locale.ROOT, format, arguments)).append('\n');
  }
}
