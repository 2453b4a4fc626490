import type { Status } from '@millrace/core';
import { createRelayClient } from '@millrace/relay/client';
import {
  animationFrameScheduler,
  auditTime,
  combineLatest,
  fromEvent,
  type Observable,
  scan,
  startWith,
} from 'rxjs';
import type { DashboardRelay } from '../server/definition.js';
import { showBook } from './book-view.js';
import { showChain, showTransfers, WEI_PER_ETHER } from './chain-view.js';
import { byId } from './dom.js';
import { addBlock, addTransfer, NO_BLOCKS } from './chain-state.js';

const relay = createRelayClient<DashboardRelay>({ url: '/', retry: { maxDelayMs: 1000 } });

function showNotice(text: string): void {
  byId('notice').textContent = `${new Date().toLocaleTimeString('en-GB')} · ${text}`;
}
const error = ({ message }: Error): void => showNotice(message);

/** Draws the latest state at most once a frame, and again when the window changes size. */
function draw<T>(state$: Observable<T>, show: (state: T) => void): void {
  combineLatest([state$, fromEvent(window, 'resize').pipe(startWith(null))])
    .pipe(auditTime(0, animationFrameScheduler))
    .subscribe({ next: ([state]) => show(state), error });
}

const transfers$ = relay.stream('transfers', { params: { leastWei: 10n * WEI_PER_ETHER } });
draw(relay.stream('blocks').pipe(scan(addBlock, NO_BLOCKS)), showChain);
draw(transfers$.pipe(scan(addTransfer, [])), showTransfers);
draw(relay.stream('book'), showBook);

function showLink(id: string, status: Status): void {
  const isRetrying =
    status.state === 'reconnecting' || (status.state === 'connecting' && status.attempt > 1);
  const words: Partial<Record<Status['state'], string>> = { open: 'connected', idle: 'unknown' };
  byId(id).dataset.state = status.state;
  byId(id).textContent = isRetrying ? 'reconnecting' : (words[status.state] ?? status.state);
}

relay.upstreamStatus('blocks').subscribe((status) => showLink('node-link', status));
relay.upstreamStatus('book').subscribe(({ state }) => {
  byId('market').classList.toggle('stale', state !== 'open');
});
relay.status$.subscribe((status) => {
  showLink('page-link', status);
  for (const button of document.querySelectorAll('button')) {
    button.disabled = status.state !== 'open';
  }
});
relay.notices$.subscribe(({ type, message }) => {
  if (type !== 'progress') showNotice(`${type} · ${message}`);
});

const actions = {
  'cut-node': relay.request('cut', 'node'),
  'cut-page': relay.request('cut', 'page'),
  reorg: relay.request('reorg'),
};
for (const [id, request$] of Object.entries(actions)) {
  byId(id).addEventListener('click', () => request$.subscribe({ error }));
}
