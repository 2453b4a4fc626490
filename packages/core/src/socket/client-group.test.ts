import { watch } from '@millrace/support';
import { expect, it } from 'vitest';
import { createClientGroup } from '../provider.js';
import { link } from '../../fixtures/socket.js';

it('shows its least healthy member, merges notices and closes them all', async () => {
  const group = createClientGroup();
  const [a, b] = [await link(), await link()];
  const statuses = watch(group.status$);
  const notices = watch(group.notices$);
  const streams = [a, b].map(({ socket }) => watch(group.add(socket).messages$));
  const state = () => statuses.values.at(-1)!.state;
  await Promise.all([a.reached('open'), b.reached('open')]);
  expect(state()).toBe('open');
  b.proxy.refuse();
  await b.reached('reconnecting');
  expect(state()).toBe('reconnecting');
  b.proxy.restore();
  expect(await notices.count(1)).toMatchObject([{ type: 'gap' }]);
  group.close();
  expect(await Promise.all(streams.map(({ ended }) => ended))).toEqual([undefined, undefined]);
  expect(state()).toBe('closed');
  expect(watch(group.add((await link()).socket).status$).values).toEqual([{ state: 'closed' }]);
});
