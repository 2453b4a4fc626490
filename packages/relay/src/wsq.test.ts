import * as c from '@millrace/core/codecs';
import { watch } from '@millrace/support';
import { Subject } from 'rxjs';
import { expect, it } from 'vitest';
import { bareClient, setUp } from '../fixtures/relay.js';

/** A relay with two open tables and two that ws.q cannot read, and one ws.q client. */
async function tickerplant() {
  const trade = new Subject<object>();
  const quote = new Subject<object>();
  const streams = {
    trade,
    quote,
    closed: { source: trade, allow: () => false },
    custom: { source: trade, params: c.string },
  };
  const rig = await setUp({ streams });
  const dashboard = await bareClient(rig.relay.url);
  async function sub(frame: object) {
    dashboard.send({ type: 'sub', ...frame });
    await dashboard.sync();
  }
  /** Takes the frames that have come since the last call. */
  async function updates() {
    await dashboard.sync();
    return dashboard.frames.values.splice(0);
  }
  function publish() {
    for (const sym of ['AAPL', 'IBM']) trade.next({ sym });
    quote.next({ sym: 'IBM' });
    return new Promise(setImmediate);
  }
  return { ...rig, trade, dashboard, sub, updates, publish };
}

const TRADES = '["trade",[{"sym":"AAPL"},{"sym":"IBM"}]]';
const QUOTES = '["quote",[{"sym":"IBM"}]]';

it.each([
  [{}, [TRADES, QUOTES]],
  [{ tables: [], syms: [] }, [TRADES, QUOTES]],
  [{ tables: 'trade' }, [TRADES]],
  [{ table: 'quote' }, [QUOTES]],
  [{ tables: ['quote'], table: 'trade' }, [QUOTES]],
  [{ syms: ['AAPL'] }, ['["trade",[{"sym":"AAPL"}]]']],
  [{ tables: ['nope', 'closed', 'quote'], syms: 'IBM' }, [QUOTES]],
  [{ type: 'unsub' }, []],
  [{ syms: [1] }, []],
])('answers the ws.q frame %j with updates alone', async (frame, expected) => {
  const { sub, publish, updates } = await tickerplant();
  await sub(frame);
  await publish();
  expect(await updates()).toEqual(expected);
});

it("replaces a table's symbols on a second subscription, and leaves other tables", async () => {
  const { sub, publish, updates } = await tickerplant();
  await sub({ syms: ['IBM'] });
  await sub({ tables: ['trade'], syms: ['AAPL'] });
  await publish();
  expect(await updates()).toEqual(['["trade",[{"sym":"AAPL"}]]', QUOTES]);
});

it('writes plain JSON, from the subscription that other clients share', async () => {
  const { sub, dashboard, connect, subscribed, emit, counts, upstream } = await tickerplant();
  await sub({ tables: 'ticks' });
  const typed = watch(connect().client.stream('ticks'));
  await subscribed(2);
  upstream.notices$.next({ type: 'info', stream: 'feed', message: 'hello' });
  const row = { sym: '$SPX', size: 2n ** 63n - 1n, price: NaN, sizes: [1n, Infinity] };
  emit([row]);
  expect(await dashboard.frames.count(1)).toEqual([
    '["ticks",[{"sym":"$SPX","size":9223372036854775807,"price":null,"sizes":[1,null]}]]',
  ]);
  expect([await typed.count(1), counts.subscribed]).toEqual([[row], 1]);
});

it('hangs up when a table fails', async () => {
  const { sub, trade, dashboard } = await tickerplant();
  await sub({});
  trade.error(new Error('gone'));
  expect(await dashboard.closed).toBe(1011);
});
