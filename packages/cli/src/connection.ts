import { readFileSync } from 'node:fs';
import { type ConnectionOptions, MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import type { Flags } from './flags.js';

function parseHeaders(lines: readonly string[]): Record<string, string> {
  const headers = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(':');
    // The line is not quoted back: it may hold a key.
    if (colon < 1)
      throw new MillraceError('INVALID_ARGUMENT', "--header must be like 'Name: value'");
    const name = line.slice(0, colon).trim().toLowerCase();
    const values = [headers.get(name) ?? [], line.slice(colon + 1).trim()].flat();
    headers.set(name, values.join(name === 'cookie' ? '; ' : ', '));
  }
  return Object.fromEntries(headers);
}

function readCertificates(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot read --ca');
  }
}

/** The core's options for the flags that every command takes. */
export async function connectionOptions(flags: Flags): Promise<ConnectionOptions> {
  const { header, onGap, maxRetries, proxy, ca } = flags;
  return {
    headers: header && parseHeaders(header),
    onGap,
    retry: { maxRetries },
    agent:
      proxy === undefined
        ? undefined
        : (await import('@millrace/http/node')).createProxyAgent(proxy),
    tls: ca === undefined ? undefined : { ca: readCertificates(ca) },
  };
}
