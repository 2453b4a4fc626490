import { watch } from '@millrace/support';
import { EMPTY, lastValueFrom, of } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { bareClient, setUp } from '../fixtures/relay.js';

/** Answers that are truthy, though they hold a refusal or have yet to give an answer. */
const wrapped: [string, () => any][] = [
  ['a promise', () => Promise.resolve(false)],
  ['a rejected promise', () => Promise.reject(new Error('no'))],
  ['a thenable', () => ({ then: (settle: any) => settle(false) })],
  ['an Observable', () => of(false)],
  ['an empty Observable', () => EMPTY],
  ['a promise of an Observable', () => Promise.resolve(of(false))],
  ['an Observable of a promise', () => of(Promise.resolve(false))],
  ['a task', () => () => Promise.resolve(false)],
  ['a generator', () => [false].values()],
  ['a stream', () => new ReadableStream()],
  ['a boxed false', () => Object(false)],
  ['an error', () => new Error('no')],
  ['a Left', () => ({ _tag: 'Left', left: 'no' })],
  ['a None', () => ({ _tag: 'None' })],
  ['a 401 response', () => new Response('', { status: 401 })],
];
const notBoolean: [string, () => any][] = [
  ...wrapped,
  ["indexOf's -1", () => -1],
  ['an empty list', () => []],
  ['the text "false"', () => 'false'],
];

describe.each(notBoolean)('%s does not count as true', (_, answer) => {
  it.each(['allow', 'filter'])('when %s returns it', async (hook) => {
    const { connect } = await setUp({}, { source: of('private'), [hook]: answer });
    const seen = watch(connect().client.stream('ticks'));
    expect(await seen.ended).toMatchObject({ message: expect.stringContaining(`\`${hook}\``) });
    expect(seen.values).toEqual([]);
  });

  it('when origins returns it', async () => {
    const { relay, log } = await setUp({ origins: answer });
    await expect(bareClient(relay.url, [], { origin: 'https://a.test' })).rejects.toThrow(/503/);
    expect(log.values[0]?.message).toMatch(/`origins` must return true or false/);
  });
});

it('calls the hooks of a definition that is an instance of a class', async () => {
  class Private {
    source = of('private');
    isOpen = false;
    allow() {
      return this.isOpen;
    }
  }
  const { connect } = await setUp({ streams: { private: new Private() } });
  const seen = watch(connect().client.stream('private'));
  expect(await seen.ended).toMatchObject({ code: 'UNAUTHORIZED' });
});

describe('authorize', () => {
  it.each(wrapped)('does not take %s for a session', async (_, authorize) => {
    const { relay } = await setUp({ authorize });
    await expect(bareClient(relay.url)).rejects.toThrow(/401|503/);
  });

  it('waits for a session, however it is wrapped', async () => {
    const { connect } = await setUp({
      authorize: () => Promise.resolve(of({ name: 'a' })),
      requests: { me: { run: (_, session) => session } },
    });
    expect(await lastValueFrom(connect().client.request('me'))).toEqual({ name: 'a' });
  });
});

describe('where', () => {
  class Account {
    name = 'a';
    pin = 1234;
    toJSON() {
      return { label: this.name };
    }
  }
  const hidden = Object.defineProperty({ label: 'a' }, 'pin', { value: 1234 });

  it.each([
    ['toJSON', new Account(), ''],
    ['a nested toJSON', { owner: new Account() }, 'owner.'],
    ['being not enumerable', hidden, ''],
  ])('tests what is sent, and not a field withheld by %s', async (_, record, prefix) => {
    const { connect } = await setUp({}, { source: of(record) });
    async function countMatches(field: string, value: string | number) {
      const seen = watch(connect().client.stream('ticks', { where: { [prefix + field]: value } }));
      await seen.ended;
      return seen.values.length;
    }
    expect(await countMatches('pin', 1234)).toBe(0);
    expect(await countMatches('label', 'a')).toBe(1);
  });

  it('tests a record as it was when it was emitted', async () => {
    const { connect, subscribed, emit } = await setUp({}, { initialRecords: 1 });
    watch(connect().client.stream('ticks'));
    await subscribed();
    const record = { n: 1, pin: 0 };
    emit([record]);
    record.pin = 1234;
    const guess = watch(connect().client.stream('ticks', { where: { pin: 1234 } }));
    await subscribed(2);
    emit([{ n: 2, pin: 1234 }]);
    expect((await guess.count(1))[0]).toMatchObject({ n: 2 });
  });

  it("leaves the relay's own filter the whole record", async () => {
    const filter = (account: Account) => account.pin === 1234;
    const { connect } = await setUp({}, { source: of(new Account()), filter });
    expect(await lastValueFrom(connect().client.stream('ticks'))).toEqual({ label: 'a' });
  });

  it('withholds from a ws.q client what it withholds from others', async () => {
    const { relay, emit } = await setUp();
    const { send, sync, frames } = await bareClient(relay.url);
    send({ type: 'sub' });
    await sync();
    emit([{ size: 1n, pins: Object.assign([1234], { toJSON: () => 'withheld' }) }]);
    expect(await frames.count(1)).toEqual(['["ticks",[{"size":1,"pins":"withheld"}]]']);
  });
});
