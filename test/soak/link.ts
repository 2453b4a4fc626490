import { startFaultProxy } from '@millrace/testing';
import { KDB_IPC, WEB_SOCKET } from './frames.js';
import type { Fault } from './scenario.js';
import { startFrameProxy } from './frame-proxy.js';

/** The way to a server, and all that can go wrong on it. */
export interface Link {
  readonly url: string;
  readonly faults: Readonly<Record<string, Fault>>;
  readonly close: () => Promise<void>;
}

export async function startLink(target: string): Promise<Link> {
  const framing = target.startsWith('tcp:') ? KDB_IPC : WEB_SOCKET;
  const tap = await startFrameProxy(target, framing);
  const proxy = await startFaultProxy({ target: tap.url });
  const { settings } = tap;
  const end = proxy.restore;

  return {
    url: proxy.url,
    faults: {
      cut: { begin: proxy.cut },
      silence: { begin: proxy.silence, end },
      reset: { begin: proxy.refuse, end },
      refusal: {
        begin() {
          settings.refuses = true;
          proxy.cut();
        },
        end: () => {
          settings.refuses = false;
        },
      },
      goodbye: { begin: ({ pick }) => tap.endWith(pick(framing.goodbyes)) },
      delay: { begin: ({ below }) => proxy.delay(1 + below(40)), end },
      split: { begin: ({ pick }) => proxy.split(pick([1, 3, 7, 50])), end },
      fragments: {
        begin: () => {
          settings.fragments = true;
        },
        end: () => {
          settings.fragments = false;
        },
      },
      garbage: { begin: ({ pick }) => tap.insert(pick(framing.garbage)) },
      garble: {
        begin: ({ below }) => {
          settings.garbles = 1 + below(2);
        },
        end: () => {
          settings.garbles = 0;
        },
        isHidden: true,
      },
      violation: { begin: ({ pick }) => tap.insert(pick(framing.violations)) },
    },
    async close() {
      await Promise.all([proxy.close(), tap.close()]);
    },
  };
}
