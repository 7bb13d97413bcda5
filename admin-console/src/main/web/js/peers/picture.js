import {h, svg} from '../dom.js';
import {shortened} from '../format.js';

const BOX = {width: 168, height: 54};
const ROW_GAP = 92;
const MARGIN = 16;
const ARC = 46;
/** Below this, text is too small to read, and the picture scrolls instead. */
const LEAST_SCALE = .68;

/**
 * Services in rows, with arrows between them. Nothing is laid out by force, so that a redraw moves nothing.
 * @param rows each a list of boxes: `title`, `remark`, and maybe `kind` (classes), `href` and `hint`
 * @param arrows each with `from` and `to` boxes and a `kind`, and maybe a `label`
 */
export function picture(label, rows, arrows) {
  const filled = rows.filter(row => row.length);
  const spans = row => arrows.map(({from, to}) => row.includes(from) && row.includes(to) ? Math.abs(row.indexOf(from) - row.indexOf(to)) : 0);
  const step = row => BOX.width + (spans(row).includes(1) ? 104 : 28);
  const width = d3.max(filled, row => (row.length - 1) * step(row)) + BOX.width + 2 * MARGIN;
  const top = MARGIN + (spans(filled[0]).some(span => span > 1) ? ARC : 0);
  const height = top + filled.length * (BOX.height + ROW_GAP) - ROW_GAP + MARGIN;
  const places = new Map(filled.flatMap((row, level) => row.map((box, index) => [box, {
    level, index, among: row.length,
    x: width / 2 + (index - (row.length - 1) / 2) * step(row),
    y: top + BOX.height / 2 + level * (BOX.height + ROW_GAP),
  }])));
  const courses = arrows.map(arrow => {
    const [from, to] = [places.get(arrow.from), places.get(arrow.to)];
    const paired = arrows.some(other => other.from === arrow.to && other.to === arrow.from);
    return {...arrow, ...(from.level === to.level ? along : across)(from, to, paired)};
  });
  return h('div', {class: 'scroll topology'},
    svg('svg', {
      viewBox: `0 0 ${width} ${height}`, role: 'group', 'aria-label': label,
      style: {'max-width': `${width}px`, 'min-width': `${width * LEAST_SCALE}px`},
    },
    courses.map(line), [...places].map(([box, place]) => frame(box, place)), courses.map(caption)));
}

/** Between rows. The label is by the box that has neighbours, where the arrows are furthest apart. */
function across(from, to, paired) {
  const down = Math.sign(to.level - from.level);
  const side = paired ? down : 0;
  const port = (place, other) => place.x + (place.among >= other.among ? side * 38
    : (other.index - (other.among - 1) / 2 + side / 4) * (BOX.width - 24) / other.among);
  const [x1, y1] = [port(from, to), from.y + down * BOX.height / 2];
  const [x2, y2] = [port(to, from), to.y - down * BOX.height / 2];
  const middle = (y1 + y2) / 2;
  const t = from.among === to.among ? .5 : from.among > to.among ? .26 : .74;
  return {
    d: `M${x1} ${y1}C${x1} ${middle} ${x2} ${middle} ${x2} ${y2 - down * 7}`,
    tip: [x2, y2, down * 90],
    at: [x1 + (x2 - x1) * t * t * (3 - 2 * t), y1 + (y2 - y1) * t],
  };
}

/** Within a row: straight to a neighbour, and over the boxes between to any other. */
function along(from, to, paired) {
  const right = Math.sign(to.index - from.index);
  const middle = (from.x + to.x) / 2;
  if (Math.abs(to.index - from.index) === 1) {
    const [y, end] = [from.y + (paired ? right * 12 : 0), to.x - right * BOX.width / 2];
    return {d: `M${from.x + right * BOX.width / 2} ${y}H${end - right * 7}`, tip: [end, y, right > 0 ? 0 : 180], at: [middle - right * 3, y]};
  }
  const [y, rise, inset] = [from.y - BOX.height / 2, right > 0 ? ARC : ARC / 2, right > 0 ? 0 : -36];
  const [x1, x2] = [from.x + inset, to.x - inset];
  return {d: `M${x1} ${y}C${x1} ${y - rise * 1.3} ${x2} ${y - rise * 1.3} ${x2} ${y - 7}`, tip: [x2, y, 90], at: [middle, y - rise]};
}

function line({kind, d, tip: [x, y, angle]}) {
  return svg('g', {class: `arrow ${kind}`},
    svg('path', {d}), svg('polygon', {points: '0,0 -9,-4.5 -9,4.5', transform: `translate(${x} ${y}) rotate(${angle})`}));
}

function caption({kind, label, at: [x, y]}) {
  const width = label?.length * 6.4 + 10;
  return label && svg('g', {class: `arrow ${kind}`},
    svg('rect', {x: x - width / 2, y: y - 9, width, height: 18, rx: 9}), svg('text', {x, y: y + 4}, label));
}

function frame({title, remark, kind = '', href, hint}, {x, y}) {
  return svg(href ? 'a' : 'g', {class: `box ${kind}`, href, transform: `translate(${x} ${y})`},
    svg('title', {}, [title, remark, hint].filter(Boolean).join('\n')),
    svg('rect', {x: -BOX.width / 2, y: -BOX.height / 2, ...BOX, rx: 10}),
    svg('text', {class: 'title', y: -3}, shortened(title, 17)),
    svg('text', {y: 15}, shortened(remark, 24)));
}
