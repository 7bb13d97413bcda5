import {h, svg} from './dom.js';
import {bytes} from './format.js';

const MARGIN = {top: 8, right: 10, bottom: 22, left: 62};

export const tone = index => ({'--tone': `var(--series-${index % 6})`});

export function legend(entries) {
  return h('div', {class: 'row legend'}, entries.map(([words, index]) => h('span', {style: tone(index)}, h('i'), words)));
}

/**
 * Lines over time.
 * @param samples each with a `time`
 * @param series each a label and the member of a sample that it draws
 */
export function timeChart(samples, series, format) {
  const last = samples.at(-1);
  const summary = series.map(([label, member], index) => [`${label}: ${format(last?.[member] ?? 0)}`, index]);
  const frame = h('div', {class: 'chart', role: 'img', 'aria-label': summary.map(([words]) => words).join(', ')});
  // Drawn at its real size, so that its text is not scaled.
  const sizes = new ResizeObserver(() => {
    if (frame.isConnected) frame.replaceChildren(draw(samples, series, format, frame.getBoundingClientRect()));
    else sizes.disconnect();
  });
  sizes.observe(frame);
  return [frame, legend(summary)];
}

function draw(samples, series, format, {width, height}) {
  const timeOf = sample => Date.parse(sample.time);
  const [first = Date.now(), last = first] = d3.extent(samples, timeOf);
  const start = Math.min(first, last - 6e4);
  const x = d3.scaleTime([start, last], [MARGIN.left, width - MARGIN.right]);
  const most = d3.max(series, ([, member]) => d3.max(samples, sample => sample[member]));
  // Sizes get round ticks in their own unit.
  const unit = format === bytes && most > 0 ? 1024 ** Math.floor(Math.log2(most) / 10) : 1;
  const inUnits = d3.scaleLinear([0, Math.max(most ?? 0, 4) / unit], [height - MARGIN.bottom, MARGIN.top]).nice(4);
  const y = value => inUnits(value / unit);
  const clock = d3.timeFormat(last - start > 864e5 ? '%b %e' : last - start > 6e5 ? '%H:%M' : '%H:%M:%S');
  return svg('svg', {},
    inUnits.ticks(4).map(tick => tick * unit).map(tick => [
      svg('line', {class: 'grid', x1: MARGIN.left, x2: width - MARGIN.right, y1: y(tick), y2: y(tick)}),
      svg('text', {x: MARGIN.left - 8, y: y(tick) + 4, 'text-anchor': 'end'}, format(tick)),
    ]),
    x.ticks(width / 130).filter(tick => x(tick) < width - 28)
      .map(tick => svg('text', {x: x(tick), y: height - 4, 'text-anchor': 'middle'}, clock(tick))),
    samples.length > 0 && series.map(([, member], index) => {
      const area = d3.area(sample => x(timeOf(sample)), y(0), sample => y(sample[member])).curve(d3.curveStepAfter);
      return svg('g', {style: tone(index)},
        svg('path', {class: 'area', d: area(samples)}),
        svg('path', {class: 'line', d: area.lineY1()(samples)}),
        svg('circle', {cx: x(last), cy: y(samples.at(-1)[member]), r: 3}));
    }));
}
