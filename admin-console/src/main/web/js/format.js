import {h} from './dom.js';

export const number = value => value === undefined ? '–' : value.toLocaleString('en-US');

export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? '' : 's'}`;

export const capitalised = text => text.charAt(0).toUpperCase() + text.slice(1);

export const shortened = (text, most) => text.length > most ? text.slice(0, most - 1) + '…' : text;

export function bytes(value) {
  if (value === undefined) return '–';
  const unit = value < 1024 ? 0 : Math.floor(Math.log2(value) / 10);
  return `${(value / 1024 ** unit).toFixed(unit ? 1 : 0)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'][unit]}`;
}

export function duration(millis) {
  if (millis < 1000) return `${Math.round(millis)} ms`;
  const [size, unit] = [[864e5, 'd'], [36e5, 'h'], [6e4, 'min'], [1e3, 's']].find(([least]) => millis >= least);
  return `${Number((millis / size).toFixed(millis < 1e4 ? 1 : 0))} ${unit}`;
}

/** A moment as "3 min ago" or "in 2 d", with the exact time on hover. */
export function moment(time) {
  const ago = Date.now() - Date.parse(time);
  const words = Math.abs(ago) < 1e4 ? 'just now' : ago > 0 ? `${duration(ago)} ago` : `in ${duration(-ago)}`;
  return h('time', {datetime: time, title: new Date(time).toLocaleString()}, words);
}
