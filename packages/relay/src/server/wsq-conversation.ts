import { decodeValue, MillraceError, parseJson, stringifyJson } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import { type Catalogue, type Conversation, lookUp, requireRoom } from './catalogue.js';
import type { SubscribeRequest } from './feed.js';
import type { Link } from './link.js';
import { sentValueOf } from './replay-log.js';

interface Sub {
  readonly tables?: readonly string[] | undefined;
  readonly table?: readonly string[] | undefined;
  readonly syms?: readonly string[] | undefined;
}

const strings = c.array(c.string);
/** One name or a list. As ws.q's manual has it, an empty one means everything. */
const names = c.codec('names', (input) => {
  const list = strings.read([input ?? []].flat()).filter(Boolean);
  return list.length ? [...new Set(list)] : undefined;
});
const sub = c.object<Sub>('sub', { tables: names, table: names, syms: names });

/** q writes a null float as `null`, and JSON has no better spelling for an infinity. */
function withNulls(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (Array.isArray(value) || value instanceof Uint8Array) return Array.from(value, withNulls);
  if (!c.isObject(value) || value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withNulls(item)]));
}

function dialectOf(table: string): SubscribeRequest['dialect'] {
  const head = `[${JSON.stringify(table)},[`;
  return {
    name: 'wsq',
    prepare(entry) {
      // Tagged JSON in which nothing is tagged is plain JSON already.
      entry.plainText ??= entry.text.includes('"$')
        ? stringifyJson(withNulls(sentValueOf(entry)))
        : entry.text;
    },
    records: (_, entries) =>
      entries.length ? `${head}${entries.map(({ plainText }) => plainText).join()}]]` : undefined,
    notice: () => undefined,
  };
}

/** Serves a client written for the chained tickerplant of ws.q. Each stream is a table. */
export function wsqConversation(
  link: Link,
  session: unknown,
  { feeds, limits, reporter }: Catalogue,
): Conversation {
  const leavers = new Map<string, () => void>();

  function subscribe(table: string, syms: Sub['syms']): void {
    // A second subscription to a table replaces the first.
    leavers.get(table)?.();
    leavers.delete(table);
    requireRoom(leavers.size, limits.maxSubscriptions, 'subscriptions', 'maxSubscriptions');
    lookUp('stream', feeds, table).subscribe({
      session,
      dialect: dialectOf(table),
      where: syms && { sym: syms },
      resume: 'now',
      member: {
        link,
        onEnd(error) {
          leavers.delete(table);
          // The protocol has no frame for errors, and silence would look like a quiet market.
          if (error) link.close(1011, `a table failed with ${error.code}`);
        },
      },
      onJoin: (_channel, _start, leave) => void leavers.set(table, leave),
    });
  }

  return {
    receive(text) {
      const frame = parseJson(text);
      if (!c.isObject(frame) || frame.type !== 'sub') return;
      const { table, tables = table, syms } = decodeValue(sub, frame);
      // One frame must not buy more work than the limits allow.
      if (tables && tables.length > feeds.size + limits.maxSubscriptions) {
        throw new MillraceError('LIMIT_EXCEEDED', `A ws.q client named ${tables.length} tables`);
      }
      for (const name of tables ?? feeds.keys()) {
        try {
          subscribe(name, syms);
        } catch (error) {
          // "Everything" means everything that this client may have without params.
          const isExpected = !tables && error instanceof MillraceError;
          if (isExpected && error.code !== 'LIMIT_EXCEEDED') continue;
          const { message } = reporter.disclose(error, name);
          reporter.info('clients', `refused a ws.q subscription: ${message}`);
        }
      }
    },
    subscriptions: () => leavers.size,
    end() {
      for (const leave of leavers.values()) leave();
    },
  };
}
