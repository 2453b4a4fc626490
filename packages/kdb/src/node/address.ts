import { invalidArgument } from '@millrace/core/internal';
import { checkAuth, withAuth } from '../client/connection.js';

/** As `hopen` takes it, with or without the leading `` `: ``: `host:port:user:password`. */
const HANDLE = /^(tcps?:\/\/)?(\[[\da-f:]+\]|[\w.-]*):(\d+)(?::([^:]+)(?::(.*))?)?$/is;
const SCHEMES: Readonly<Record<string, string>> = {
  'tcp:': 'tcp',
  'kdb:': 'tcp',
  'tcps:': 'tcps',
  'tls:': 'tcps',
};

/** A handle starts with `` `: `` or `:`. In `:5010`, though, the colon follows an empty host. */
const HANDLE_PREFIX = /^`?:(?!\d+$)/;

/** The URL for a handle, or `undefined` if the text is not one. */
function fromHandle(text: string): string | undefined {
  const match = HANDLE.exec(text.replace(HANDLE_PREFIX, ''));
  if (!match) return undefined;
  const [, scheme = 'tcp://', host, port = '', username, password = ''] = match;
  // In `user:1234:5678@host:port`, what looks like a handle is a URL's credentials.
  if (/@[\w.-]+:\d+$/.test(text) && !/^`?:/.test(text)) return undefined;
  const address = `${scheme}${host || 'localhost'}:${port}`;
  return username ? withAuth(address, checkAuth({ username, password })) : address;
}

function isHostAndPort(url: URL): boolean {
  return url.port !== '' && url.pathname.length <= 1 && !url.search && !url.hash;
}

/** Turns any usual spelling of a q process's address into `tcp://` or `tcps://` and a port. */
export function toTcpUrl(text: string): string {
  const address = fromHandle(text) ?? (text.includes('://') ? text : `tcp://${text}`);
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const scheme = url && SCHEMES[url.protocol];
  if (scheme && isHostAndPort(url)) return `${scheme}:${url.href.slice(url.protocol.length)}`;
  const isWeb = /^(ws|http)s?:/i.test(text);
  // The text is never quoted: it may hold a password.
  throw invalidArgument(
    'url must be like host:5010, tcp://host:5010 or tcps://host:5010',
    isWeb ? 'For that URL, use createKdbWebSocket or createKdbHttp.' : undefined,
  );
}
