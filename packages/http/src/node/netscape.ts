import { Cookie } from 'tough-cookie';
import { markedCharset } from '../read.js';
import { invalid } from '../url.js';

const HTTP_ONLY = '#HttpOnly_';

const flag = (isSet: boolean): string => (isSet ? 'TRUE' : 'FALSE');

/** Reads the tab-separated cookie file of curl and Netscape. */
export function parseCookieFile(bytes: Uint8Array): Cookie[] {
  // Windows PowerShell writes UTF-16. Each decoder drops its byte-order mark.
  const lines = new TextDecoder(markedCharset(bytes)).decode(bytes).split(/\r\n?|\n/);
  return lines.flatMap((line, index) => {
    const httpOnly = line.startsWith(HTTP_ONLY);
    if (!line.trim() || (line.startsWith('#') && !httpOnly)) return [];
    const fields = line.slice(httpOnly ? HTTP_ONLY.length : 0).split('\t');
    const [domain = '', subdomains, path = '/', secure, seconds = '', key, value = ''] = fields;
    const refuse = (cause: string): never => {
      throw invalid(`Line ${index + 1} of the cookie file is not in curl's format: ${cause}`);
    };
    const isSet = (text = ''): boolean =>
      /^true$/i.test(text) || (!/^false$/i.test(text) && refuse('a flag must be TRUE or FALSE'));
    if (key === undefined) return refuse('it needs seven fields between tabs');
    if (!/^\d+$/.test(seconds)) refuse('the expiry must be whole Unix seconds');
    return new Cookie({
      ...{ key, value, path, httpOnly },
      domain: domain.replace(/^\./, '').toLowerCase(),
      hostOnly: !isSet(subdomains),
      secure: isSet(secure),
      expires: Number(seconds) ? new Date(Math.min(Number(seconds) * 1000, 8e15)) : 'Infinity',
    });
  });
}

export function formatCookieFile(cookies: readonly Cookie[]): string {
  const lines = cookies.map((cookie) => {
    const { hostOnly, httpOnly, domain, path, secure, key, value } = cookie;
    const expiry = cookie.expiryTime() ?? Infinity;
    const host = `${httpOnly ? HTTP_ONLY : ''}${hostOnly ? '' : '.'}${domain ?? ''}`;
    const seconds = Number.isFinite(expiry) ? Math.ceil(expiry / 1000) : 0;
    return [host, flag(!hostOnly), path, flag(secure), seconds, key, value].join('\t');
  });
  return ['# Netscape HTTP Cookie File', ...lines, ''].join('\n');
}
