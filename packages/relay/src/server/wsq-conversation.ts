import { decodeValue, MillraceError, parseJson, stringifyJson } from '@millrace/core';
import * as c from '@millrace/core/codecs';
import type { FrameWriter } from './batcher.js';
import type { Catalogue } from './catalogue.js';
import type { ClientConnection } from './client-connection.js';
import { type Conversation, lookUp, requireRoom } from './conversation.js';
import { sentValueOf } from './replay-log.js';

/** ws.q's `sub` frame, which is the only one that its clients send. */
interface SubFrame {
  readonly tables?: readonly string[] | undefined;
  readonly table?: readonly string[] | undefined;
  readonly syms?: readonly string[] | undefined;
}

/** The WebSocket close code for a server's own failure. */
const CLOSE_INTERNAL_ERROR = 1011;

const strings = c.array(c.string);
/** One name or a list. As ws.q's manual has it, an empty one means everything. */
const names = c.codec('names', (input) => {
  const list = strings.read([input ?? []].flat()).filter(Boolean);
  return list.length ? [...new Set(list)] : undefined;
});
const subFrame = c.object<SubFrame>('sub', { tables: names, table: names, syms: names });

/** q writes a null float as `null`, and JSON has no better spelling for an infinity. */
function withNulls(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (Array.isArray(value) || value instanceof Uint8Array) return Array.from(value, withNulls);
  if (!c.isObject(value) || value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withNulls(item)]));
}

function writerFor(table: string): FrameWriter {
  const tableName = JSON.stringify(table);
  return {
    name: 'wsq',
    prepare(entry) {
      // Tagged JSON in which nothing is tagged is plain JSON already.
      entry.plainText ??= entry.text.includes('"$')
        ? stringifyJson(withNulls(sentValueOf(entry)))
        : entry.text;
    },
    records(_span, entries) {
      if (entries.length === 0) return undefined;
      const rows = entries.map(({ plainText }) => plainText).join();
      return `[${tableName},[${rows}]]`;
    },
    notice: () => undefined,
  };
}

/** Serves a client written for the chained tickerplant of ws.q. Each stream is a table. */
export function wsqConversation(
  connection: ClientConnection,
  session: unknown,
  { streams, limits, reporter }: Catalogue,
): Conversation {
  /** For each table that the client reads, the function that leaves it. */
  const unsubscribers = new Map<string, () => void>();

  function subscribe(table: string, syms: SubFrame['syms']): void {
    // A second subscription to a table replaces the first.
    unsubscribers.get(table)?.();
    unsubscribers.delete(table);
    requireRoom(unsubscribers.size, limits.maxSubscriptions, 'subscriptions', 'maxSubscriptions');
    lookUp('stream', streams, table).subscribe({
      session,
      writer: writerFor(table),
      where: syms && { sym: syms },
      resume: 'now',
      member: {
        connection,
        onEnd(error) {
          unsubscribers.delete(table);
          // The protocol has no frame for errors, and silence would look like a quiet market.
          if (error) connection.close(CLOSE_INTERNAL_ERROR, `a table failed with ${error.code}`);
        },
      },
      onJoin(_channel, _start, leave) {
        unsubscribers.set(table, leave);
      },
    });
  }

  return {
    receive(text) {
      const frame = parseJson(text);
      if (!c.isObject(frame) || frame.type !== 'sub') return;
      const sub = decodeValue(subFrame, frame);
      const tables = sub.tables ?? sub.table;
      // One frame must not buy more work than the limits allow.
      if (tables && tables.length > streams.size + limits.maxSubscriptions) {
        throw new MillraceError('LIMIT_EXCEEDED', `A ws.q client named ${tables.length} tables`);
      }
      for (const name of tables ?? streams.keys()) {
        try {
          subscribe(name, sub.syms);
        } catch (error) {
          // A client that names no tables gets those that it may read without params, so it is no
          // fault that the others refuse it.
          const isRefusal = error instanceof MillraceError && error.code !== 'LIMIT_EXCEEDED';
          if (!tables && isRefusal) continue;
          const { message } = reporter.disclose(error, name);
          reporter.info('clients', `refused a ws.q subscription: ${message}`);
        }
      }
    },
    subscriptionCount: () => unsubscribers.size,
    end() {
      for (const leave of unsubscribers.values()) leave();
    },
  };
}
