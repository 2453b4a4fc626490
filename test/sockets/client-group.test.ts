import { createClientGroup } from '@millrace/core/provider';
import { watch } from '@millrace/support';
import { expect, it } from 'vitest';
import { link } from './fixtures/link.js';

it('shows its least healthy member, merges notices and closes them all', async () => {
  const group = createClientGroup();
  const healthy = await link();
  const flaky = await link();
  const statuses = watch(group.status$);
  const notices = watch(group.notices$);
  const streams = [healthy, flaky].map(({ socket }) => watch(group.add(socket).messages$));
  const state = () => statuses.values.at(-1)!.state;
  await Promise.all([healthy.reached('open'), flaky.reached('open')]);
  expect(state()).toBe('open');
  flaky.proxy.refuse();
  await flaky.reached('reconnecting');
  expect(state()).toBe('reconnecting');
  flaky.proxy.restore();
  expect(await notices.count(1)).toMatchObject([{ type: 'gap' }]);
  group.close();
  expect(await Promise.all(streams.map(({ ended }) => ended))).toEqual([undefined, undefined]);
  expect(state()).toBe('closed');
  const { socket: latecomer } = await link();
  expect(watch(group.add(latecomer).status$).values).toEqual([{ state: 'closed' }]);
});
