import { readFileSync } from 'node:fs';
import type { ConnectionOptions } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { asMillraceError } from '@millrace/core/provider';
import type { Flags } from './flags.js';

/** A header that is given more than once has its values joined. */
function parseHeaders(lines: readonly string[]): Record<string, string> {
  const headers = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(':');
    // The line is not quoted back: it may hold a key.
    if (colon < 1) throw invalidArgument("--header must be like 'Name: value'");
    const name = line.slice(0, colon).trim().toLowerCase();
    const value = line.slice(colon + 1).trim();
    const earlier = headers.get(name);
    const separator = name === 'cookie' ? '; ' : ', ';
    headers.set(name, earlier === undefined ? value : earlier + separator + value);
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

async function loadProxyAgent(proxy: string): Promise<ConnectionOptions['agent']> {
  const { createProxyAgent } = await import('@millrace/http/node');
  return createProxyAgent(proxy);
}

/** The core's options for the flags that every command takes. */
export async function connectionOptions(flags: Flags): Promise<ConnectionOptions> {
  const { header, onGap, maxRetries, proxy, ca } = flags;
  return {
    headers: header && parseHeaders(header),
    onGap,
    retry: { maxRetries },
    agent: proxy === undefined ? undefined : await loadProxyAgent(proxy),
    tls: ca === undefined ? undefined : { ca: readCertificates(ca) },
  };
}
