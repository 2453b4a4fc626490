import { Cookie } from 'tough-cookie';
import { invalid } from '../url.js';
const HTTP_ONLY = '#HttpOnly_';
const flag = (isSet) => (isSet ? 'TRUE' : 'FALSE');
/** Reads the tab-separated cookie file of curl and Netscape. */
export function parseCookieFile(text) {
  return text.split(/\r?\n/).flatMap((line, index) => {
    const httpOnly = line.startsWith(HTTP_ONLY);
    if (!line.trim() || (line.startsWith('#') && !httpOnly)) return [];
    const fields = line.slice(httpOnly ? HTTP_ONLY.length : 0).split('\t');
    const [domain = '', subdomains, path = '/', secure, seconds = '', key, value = ''] = fields;
    if (key === undefined || !/^\d+$/.test(seconds)) {
      throw invalid(`Line ${index + 1} of the cookie file is not in curl's format`);
    }
    return new Cookie({
      ...{ key, value, path, httpOnly },
      domain: domain.replace(/^\./, '').toLowerCase(),
      hostOnly: subdomains !== 'TRUE',
      secure: secure === 'TRUE',
      expires: Number(seconds) ? new Date(Math.min(Number(seconds) * 1000, 8e15)) : 'Infinity',
    });
  });
}
export function formatCookieFile(cookies) {
  const lines = cookies.map((cookie) => {
    const { hostOnly, httpOnly, domain, path, secure, key, value } = cookie;
    const expiry = cookie.expiryTime() ?? Infinity;
    const host = `${httpOnly ? HTTP_ONLY : ''}${hostOnly ? '' : '.'}${domain ?? ''}`;
    const seconds = Number.isFinite(expiry) ? Math.ceil(expiry / 1000) : 0;
    return [host, flag(!hostOnly), path, flag(secure), seconds, key, value].join('\t');
  });
  return ['# Netscape HTTP Cookie File', ...lines, ''].join('\n');
}
