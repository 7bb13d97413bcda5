// The public REST API. Addresses are relative, so that any context root works.

const BASE = 'api/v1';
const FROM_CONSOLE = {'X-Holdfast-Console': '1'};
const UNREACHABLE = 'The server does not answer. Check that it runs, and try again.';

/** A refusal, with the server's own words. */
export class Problem extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** A stored number that a double would change, such as 1.10. */
export class ExactNumber {
  constructor(digits) {
    this.digits = digits;
  }
}

export const address = path => BASE + path;
export const servicePath = name => `/services/${encodeURIComponent(name)}`;

export const get = path => call('GET', path);
export const post = (path, body = {}) => call('POST', path, {body});
export const put = (path, body) => call('PUT', path, {body});
export const remove = path => call('DELETE', path);

export async function call(method, path, {body, headers, reviver} = {}) {
  let response, text;
  try {
    response = await fetch(address(path), {
      method,
      headers: {Accept: 'application/json', 'Content-Type': 'application/json', ...FROM_CONSOLE, ...headers},
      body: body && JSON.stringify(body),
    });
    text = await response.text();
  } catch {
    throw new Problem(0, UNREACHABLE);
  }
  // A refused sign-in says nothing of the session that the browser may have.
  if (response.status === 401 && !headers?.Authorization) dispatchEvent(new Event('unauthorized'));
  return answer(response.status, text, reviver);
}

/** Sends a file, and tells the bytes sent so far. Only XMLHttpRequest can. */
export function upload(path, file, {onProgress, signal}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', address(path));
    Object.entries({...FROM_CONSOLE, 'Content-Type': 'application/octet-stream'})
      .forEach(([name, value]) => request.setRequestHeader(name, value));
    request.upload.onprogress = event => onProgress(event.loaded);
    request.onload = () => resolve(request);
    request.onerror = () => reject(new Problem(0, 'The connection broke. Look at the service before you send the file again.'));
    request.onabort = () => reject(new Problem(0, 'The upload was stopped.'));
    // Once all is sent the server goes on anyway, and its answer should be heard.
    const stop = () => request.abort();
    signal.addEventListener('abort', stop);
    request.upload.onload = () => signal.removeEventListener('abort', stop);
    request.send(file);
  }).then(request => answer(request.status, request.responseText));
}

/** Keeps the digits of stored numbers. */
export function exactly(key, value, {source} = {}) {
  return typeof value === 'number' && source && source !== String(value) ? new ExactNumber(source) : value;
}

function answer(status, text, reviver) {
  if (status < 300) return text ? JSON.parse(text, reviver) : undefined;
  let detail;
  try {
    detail = JSON.parse(text).detail;
  } catch {
    // A proxy's error page has nothing to quote.
  }
  throw new Problem(status, detail ? detail.charAt(0).toUpperCase() + detail.slice(1) + '.' : `The server answered with status ${status}.`);
}
