import {get, servicePath} from '../api.js';
import {toObject, toService} from '../links.js';

const SERVICE_URL = /^(https?:\/\/[^?#]+)\/api\/v1\/services\/([\w.-]+)\/?$/;

/** Tells what other services are called, and where their pages are. They know each other by identity. */
export class Directory {
  #services;
  #peers;

  constructor(services, peers) {
    this.#services = services;
    this.#peers = peers;
  }

  /** It never fails, since it only adds names and links. */
  static async of(service) {
    const [{services = []}, {peers = []}] = await Promise.all(
      ['/services', `${servicePath(service)}/peers`].map(path => get(path).catch(() => ({}))));
    return new Directory(services, peers);
  }

  peer(name) {
    return this.#peers.find(peer => peer.name === name);
  }

  /** The name of the service on this server. A relay shares its owner's identity, and does not count. */
  local(identity) {
    return this.#services.find(service => service.epoch === identity && !service.upstream)?.name;
  }

  title(identity) {
    return this.#peers.find(peer => peer.identity === identity)?.title ?? this.local(identity) ?? identity.slice(0, 8);
  }

  /** The link to one of its objects, or else to its peers; undefined if its address is not known. */
  link(identity, id) {
    const name = this.local(identity);
    if (name) return pageOf(name, id);
    return consoleAt(this.#peers.find(peer => peer.identity === identity && peer.url)?.url, id);
  }
}

/** The same link, into the console of the server that has this service address. */
export function consoleAt(url = '', id) {
  const [, server, name] = SERVICE_URL.exec(url) ?? [];
  return server && `${server}/${pageOf(name, id)}`;
}

export const serviceAt = url => SERVICE_URL.exec(url)?.[2] ?? url;

export const hostOf = url => url.split('/')[2] ?? url;

const pageOf = (name, id) => id ? toObject(name, id) : toService(name, 'peers');
