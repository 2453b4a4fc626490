import { type GapPolicy, MillraceError, type Notice } from '@millrace/core';
import { reportGap } from '@millrace/core/provider';
import type { ObservableInput } from 'rxjs';
import type { Heads } from './heads.js';
import { type Change, type Contents, type Entry, type Ledger, matches } from './ledger.js';
import { createPrefetch } from './prefetch.js';
import { createProgress } from './progress.js';
import type { BlockLink, ChainRange, ChainSource } from './source.js';

interface Block<T, Header> {
  readonly header: Header;
  readonly contents: Contents<T>;
}

export interface ReconcilerContext<T extends object, Header extends BlockLink> {
  readonly source: ChainSource<T, Header>;
  readonly heads: Heads<Header>;
  readonly ledger: Ledger<T>;
  readonly stream: string;
  readonly confirmations: number;
  readonly reorgWindow: number;
  readonly concurrency: number;
  readonly onGap: GapPolicy | undefined;
  readonly notify: (notice: Notice) => void;
  /** Runs a lookup for as long as the stream lives. */
  readonly call: <V>(lookup: () => ObservableInput<V>) => Promise<V>;
  /** Emits at the consumer's pace. */
  readonly emit: (changes: Iterable<Change<T>>) => Promise<void>;
}

/**
 * Returns the function that takes the consumer one step toward the server's chain, and gives
 * `false` when there is none to take. A step that throws can be tried again.
 */
export function createReconciler<T extends object, Header extends BlockLink>(
  context: ReconcilerContext<T, Header>,
): () => Promise<boolean> {
  const { source, heads, ledger, stream, confirmations, reorgWindow, notify, call, emit } = context;
  const { history } = source;
  const progress = createProgress(stream, notify);
  const { entries } = ledger;
  let topHeader: Header | undefined;
  let isBehind = false;
  /** Once ranges have caught up, or on a fast chain there would always be one more to fetch. */
  let rangeSlack = 0;

  function missing(height: number): never {
    const summary = `${stream}: the server does not give block ${height}`;
    throw new MillraceError('GAP', summary, { retryable: true, data: { from: height } });
  }

  async function headerAt(height: number): Promise<Header> {
    const header = history && (await call(() => history.headerAt(height)));
    return header?.number === height ? header : missing(height);
  }

  const announcedAt = (height: number): Header | undefined =>
    heads.line().findLast(({ number }) => number === height);

  /** Empty for a height that the line skips, and `undefined` for one that it does not reach. */
  function announcedHash(height: number): string | undefined {
    const [first] = heads.line();
    if (!first || height < first.number - 1) return undefined;
    return height < first.number ? first.parentHash : (announcedAt(height)?.hash ?? '');
  }

  async function load(header: Header): Promise<Block<T, Header>> {
    const contents = (await call(() => source.recordsOf(header))) ?? missing(header.number);
    return { header, contents };
  }

  const prefetch = createPrefetch(
    async (height) => load(announcedAt(height) ?? (await headerAt(height))),
    context.concurrency,
  );

  async function isCanonical(entry: Entry<T>): Promise<boolean> {
    if (!entry.hash) return true;
    const hash = history ? (await headerAt(entry.number)).hash : announcedHash(entry.number);
    return matches(entry, hash ?? entry.hash);
  }

  function undoTo(fork: Entry<T> | undefined): Promise<void> {
    const to = ledger.top().number;
    if (!fork) {
      throw new MillraceError('REORG_TOO_DEEP', `${stream}: no remembered block is in the chain`, {
        hint: 'Check that this is the same network, then rebuild from an earlier height.',
        data: { from: entries.at(-1)?.number, to },
      });
    }
    const from = fork.number + 1;
    prefetch.clear();
    notify({ type: 'reorg', stream, message: `blocks ${from} to ${to} were replaced`, from, to });
    return emit(ledger.undoTo(fork));
  }

  /** Undoes `suspect` and all else that left the chain, once fresh lookups confirm it. */
  async function reorganize(suspect: Entry<T>): Promise<void> {
    prefetch.clear();
    let entry: Entry<T> | undefined = suspect;
    while (entry && !(await isCanonical(entry))) entry = entries[entries.indexOf(entry) + 1];
    // The server contradicts itself, so it is in the middle of a change.
    return entry === suspect ? missing(suspect.number + 1) : undoTo(entry);
  }

  /** Gives the newest block at or below the tip, if it is not one of the tip's ancestors. */
  async function findConflict(tip: Header): Promise<Entry<T> | undefined> {
    const entry = entries.find(({ number }) => number <= tip.number);
    if (!entry) return undefined;
    const hash = announcedHash(entry.number);
    return (hash === undefined ? await isCanonical(entry) : matches(entry, hash))
      ? undefined
      : entry;
  }

  async function addRange(
    top: Entry<T>,
    range: () => ObservableInput<ChainRange<T>>,
  ): Promise<void> {
    const { to, blocks } = await call(range);
    // A range has no parent hashes, so its two ends tie it to the chain.
    const [end, isLinked] = await Promise.all([headerAt(to), isCanonical(top)]);
    if (!isLinked) return reorganize(top);
    const newest = blocks.at(-1);
    if (newest?.number === to && newest.hash !== end.hash) missing(to);
    prefetch.clear();
    for (const { number, hash, records } of blocks)
      await emit(ledger.append(number, hash, records));
    if (newest?.number !== to) await emit(ledger.append(to, end.hash, []));
  }

  async function addBlock(top: Entry<T>, block: Promise<Block<T, Header>>): Promise<void> {
    const { header, contents } = await block;
    if (!matches(top, header.parentHash)) return reorganize(top);
    topHeader = header;
    return emit(ledger.append(header.number, header.hash, contents));
  }

  /** Gives `false` while the block stays open. */
  async function extendBlock(top: Entry<T>): Promise<boolean> {
    if (topHeader?.hash !== top.hash) topHeader = await headerAt(top.number);
    if (topHeader.hash !== top.hash) await reorganize(top);
    else await emit(ledger.extend((await load(topHeader)).contents));
    return top !== ledger.top() || !top.isOpen;
  }

  /** Without history, what was not announced is lost. */
  async function addAnnounced(top: Entry<T>, last: number): Promise<boolean> {
    const next = heads.line().find(({ number }) => number > top.number);
    if (!next || next.number > last) return false;
    const [from, to] = [top.number + 1, next.number - 1];
    if (from > to || next.parentHash === top.hash) await addBlock(top, load(next));
    else {
      const message = `blocks ${from} to ${to} were missed`;
      reportGap({ stream, message, from, to }, notify, context.onGap);
      await emit(ledger.append(to, '', []));
    }
    return true;
  }

  function noteLag(top: Entry<T>): void {
    const wasBehind = isBehind;
    // A first height just ahead is awaited quietly. One far ahead suggests the wrong network.
    isBehind = heads.height() < top.number - (top.hash ? 0 : reorgWindow);
    const message = `the server is at block ${heads.height()}, behind ${top.number}`;
    if (isBehind && !wasBehind) notify({ type: 'info', stream, message });
  }

  return async () => {
    for (const hash of heads.retracted.splice(0)) {
      const index = entries.findIndex((entry) => entry.hash === hash);
      prefetch.clear();
      if (index >= 0) await undoTo(entries[index + 1]);
    }
    const tip = heads.tip();
    if (!tip) return false;
    const top = ledger.top();
    const last = tip.number - confirmations;
    const lastSettled = Math.min(last, tip.number - reorgWindow);
    const range = history?.range;
    if (!top.isOpen) progress(top.number, last);

    if (history && !top.isOpen && last > top.number) {
      if (range && lastSettled > top.number + rangeSlack) {
        await addRange(top, () => range(top.number + 1, lastSettled));
        rangeSlack = ledger.top().number < lastSettled ? 0 : reorgWindow;
      } else await addBlock(top, prefetch.take(top.number + 1, last));
      return true;
    }
    // With no block to fetch, the server may still be on another branch, even a shorter one.
    const conflict = await findConflict(tip);
    if (conflict) return reorganize(conflict).then(() => true);
    noteLag(top);
    if (top.isOpen) return top.number <= tip.number && extendBlock(top);
    return !history && addAnnounced(top, last);
  };
}
