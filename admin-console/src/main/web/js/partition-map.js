import {h} from './dom.js';
import {count, number} from './format.js';
import {attempt, empty, muted} from './widgets.js';

const MOST_TILES = 400;

/** The partitions as tiles. With too many, it shows those that are most worth collecting. */
export function partitionMap({partitions, running}, collect) {
  if (!partitions.length) return empty('No partitions', 'They appear as objects are stored.');
  const shown = d3.sort(d3.sort(partitions, each => -each.cuts, each => -each.objects).slice(0, MOST_TILES), each => each.index);
  const mostCuts = d3.max(shown, each => each.cuts) || 1;
  // A nearly empty partition must still be large enough to click.
  const leastSize = d3.max(shown, each => each.objects) / 12;
  const root = d3.hierarchy({children: shown}).sum(each => each.children ? 0 : Math.max(each.objects, leastSize));
  d3.treemap().tile(d3.treemapBinary).size([400, 100])(root);

  const tile = ({data, x0, y0, x1, y1}) => {
    const words = `Partition ${data.index}: ${count(data.objects, 'object')}, ${count(data.cuts, 'cut reference')}`;
    return h('button', {
      type: 'button', title: words, 'aria-label': words, 'data-key': `partition ${data.index}`, disabled: !collect,
      class: running?.partition === data.index && 'running',
      onclick: () => attempt(() => collect(data.index)),
      style: {
        left: `${x0 / 4}%`, width: `${(x1 - x0) / 4}%`, top: `${y0}%`, height: `${y1 - y0}%`,
        '--heat': `${data.cuts ? 12 + 43 * data.cuts / mostCuts : 0}%`,
      },
    },
    x1 - x0 > 12 && y1 - y0 > 14 && h('strong', {}, data.index),
    x1 - x0 > 30 && y1 - y0 > 34 && [h('span', {}, count(data.objects, 'object')), data.cuts > 0 && h('span', {}, `${number(data.cuts)} cut`)]);
  };
  return [
    h('div', {class: 'partitions'}, root.leaves().map(tile)),
    shown.length < partitions.length && muted(`The ${MOST_TILES} of ${number(partitions.length)} partitions with the most cut references.`),
  ];
}
