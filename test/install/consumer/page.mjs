// Runs a bundle with a browser's globals and none of Node's. Needs Node's own WebSocket.
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';

const [bundle, url] = process.argv.slice(2);
const names =
  `WebSocket URL URLSearchParams TextDecoder TextEncoder AbortController performance console
  setTimeout clearTimeout setInterval clearInterval queueMicrotask atob btoa`.split(/\s+/);
const page = Object.fromEntries(names.map((name) => [name, globalThis[name]]));
runInNewContext(
  readFileSync(bundle, 'utf8'),
  Object.assign(page, { self: page, window: page, url }),
);
