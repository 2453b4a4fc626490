import { watch } from '@millrace/support';
import { expect, test } from 'vitest';
import { BTC, simulated } from '../fixtures/coinbase.js';

test.each(['{"type":"l2update","prod', '{"type":"l2update","changes":[]}'])(
  'a book is rebuilt after %s, which names no product',
  async (frame) => {
    const { venue, client, gaps } = await simulated();
    const views = watch(client.book(BTC));
    await views.count(1);
    venue.losing(() => venue.setLevel(BTC, 'bids', '99', '1'));
    for (const peer of venue.peers) peer.send(frame);
    venue.setLevel(BTC, 'asks', '101', '1');
    expect((await views.count(2))[1]).toEqual(venue.book(BTC));
    expect(gaps()).toMatchObject([{ stream: `book ${BTC}` }]);
  },
);
