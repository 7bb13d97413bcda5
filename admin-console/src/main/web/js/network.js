import {tone} from './charts.js';
import {h, svg} from './dom.js';
import {shortened} from './format.js';

const RADIUS = 10;
const LONGEST_LABEL = 20;

/** A picture of nodes and arrows that lays itself out, and can be panned and zoomed. */
export class Network {
  #nodes = new Map();
  #layer = svg('g');
  #canvas;
  #onChoose;
  #zoom = d3.zoom().scaleExtent([.3, 6])
    // A plain wheel keeps scrolling the page.
    .filter(event => event.type === 'wheel' ? event.ctrlKey : !event.button)
    .on('zoom', event => this.#layer.setAttribute('transform', event.transform));

  constructor(label, onChoose) {
    this.#onChoose = onChoose;
    this.#canvas = svg('svg', {role: 'group', 'aria-label': label},
      svg('marker', {id: 'arrow', viewBox: '0 0 8 8', refX: 8, refY: 4, markerWidth: 7, markerHeight: 7, orient: 'auto'},
        svg('path', {d: 'M0 0L8 4L0 8z'})),
      this.#layer);
    this.element = h('div', {class: 'graph'}, this.#canvas);
    d3.select(this.#canvas).call(this.#zoom).on('dblclick.zoom', null);
  }

  /**
   * @param nodes each with `id`, `label` and `colour`, and maybe `hasMore` and the id that it appears `near`
   * @param edges each with `source` and `target` ids, and maybe a `label`
   */
  draw(nodes, edges, {selected, spacing = 85} = {}) {
    const placed = nodes.map((node, index) => this.#place(node, index));
    const links = edges.map(edge => ({...edge}));
    d3.forceSimulation(placed)
      .force('links', d3.forceLink(links).id(node => node.id).distance(spacing))
      .force('charge', d3.forceManyBody().strength(-320))
      .force('apart', d3.forceCollide(node => Math.max(36, 2.9 * Math.min(node.label.length, LONGEST_LABEL))))
      .force('x', d3.forceX().strength(.03))
      .force('y', d3.forceY().strength(.06))
      .stop().tick(200);
    const hadFocus = this.element.contains(document.activeElement);
    this.#layer.replaceChildren(...links.map(arrow), ...placed.map(node => this.#dot(node, node.id === selected)));
    this.#fit(placed);
    if (hadFocus) this.#layer.querySelector('.selected')?.focus({preventScroll: true});
  }

  #place(node, index) {
    const near = this.#nodes.get(node.near);
    const start = near ? {x: near.x + 30 * Math.cos(index), y: near.y + 30 * Math.sin(index)} : {};
    this.#nodes.set(node.id, Object.assign(this.#nodes.get(node.id) ?? start, node));
    return this.#nodes.get(node.id);
  }

  #dot(node, selected) {
    const choose = () => this.#onChoose(node.id);
    return svg('g', {
      class: `node ${selected ? 'selected' : ''}`, transform: `translate(${node.x} ${node.y})`, style: tone(node.colour),
      tabindex: 0, role: 'button', 'aria-label': node.label, onclick: choose,
      onkeydown: event => {
        if (event.key !== 'Enter' && event.key !== ' ') return;
        event.preventDefault();
        choose();
      },
    },
    svg('title', {}, node.label),
    svg('circle', {r: RADIUS}),
    node.hasMore && svg('text', {class: 'more', y: 4.5}, '+'),
    svg('text', {y: RADIUS + 13}, shortened(node.label, LONGEST_LABEL)));
  }

  #fit(nodes) {
    const around = (coordinate, margin, least) => {
      const [low, high] = d3.extent(nodes, node => node[coordinate]);
      const size = Math.max(high - low + 2 * margin, least);
      return [(low + high - size) / 2, size];
    };
    const [[left, width], [top, height]] = [around('x', 65, 380), around('y', 35, 380)];
    this.#canvas.setAttribute('viewBox', `${left} ${top} ${width} ${height}`);
  }
}

/** It bends, so that two opposite arrows stay apart. */
function arrow({source, target, label}) {
  const [dx, dy] = [target.x - source.x, target.y - source.y];
  const middle = {x: source.x + dx / 2 - dy / 9, y: source.y + dy / 2 + dx / 9};
  const short = (RADIUS + 1) / (Math.hypot(target.x - middle.x, target.y - middle.y) || 1);
  const end = {x: target.x + (middle.x - target.x) * short, y: target.y + (middle.y - target.y) * short};
  return svg('g', {},
    svg('path', {class: 'edge', 'marker-end': 'url(#arrow)', d: `M${source.x} ${source.y}Q${middle.x} ${middle.y} ${end.x} ${end.y}`}),
    label && svg('text', {x: middle.x, y: middle.y + 4}, label));
}
