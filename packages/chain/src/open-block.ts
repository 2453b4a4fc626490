import type { CursorContext } from './cursor-context.js';
import type { BlockPlace } from './engine-source.js';
import type { Forks } from './forks.js';
import { missingBlockError } from './retry-lookup.js';
import type { BlockLink } from './source.js';

/**
 * Goes on with an open block, which is one of which only the first records have been delivered:
 * either its source is still pushing them, or the stream resumed from a checkpoint inside it.
 */
export interface OpenBlockReader<Header> {
  /** Notes the header of a block that is being delivered, which saves a lookup if it stays open. */
  readonly noteHeader: (header: Header) => void;
  /** Delivers what the top block has gained. It gives `false` while the block stays open. */
  readonly extend: () => Promise<boolean>;
}

export function createOpenBlockReader<T extends object, Header extends BlockLink>(
  { settings, source, delivered, wait, emit }: CursorContext<T, Header>,
  forks: Forks<T>,
): OpenBlockReader<Header> {
  let lastHeader: Header | undefined;

  function noteHeader(header: Header): void {
    lastHeader = header;
  }

  /** Gives `undefined` if the block has left the chain. */
  async function lookUpHeader({ number, hash }: BlockPlace): Promise<Header | undefined> {
    const header = source.headerAt ? await wait(source.headerAt(number)) : null;
    if (!header) throw missingBlockError(settings.stream, number);
    return header !== 'skipped' && header.hash === hash ? header : undefined;
  }

  async function extend(): Promise<boolean> {
    const top = delivered.top();
    const header = lastHeader?.hash === top.hash ? lastHeader : await lookUpHeader(top);
    if (!header) {
      await forks.reorganize(top);
      return true;
    }
    noteHeader(header);
    const contents = await wait(source.recordsOf(header));
    if (!contents) throw missingBlockError(settings.stream, top.number, source.noun);
    await emit(delivered.extend(header.parentHash, contents));
    const wasUndone = delivered.top() !== top;
    return wasUndone || !top.isOpen;
  }

  return { noteHeader, extend };
}
