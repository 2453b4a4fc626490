import { connect as dial, type Socket } from 'node:net';
import { createKafka } from '@millrace/kafka';
import { watch } from '@millrace/support';
import { Kafka, logLevel } from 'kafkajs';
import { of, Subject } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { noKcat, range, useCluster, whenState } from './fixtures/cluster.js';

/** Kafka's numbers for two requests. */
const OFFSET_COMMIT = 8;
const LEAVE_GROUP = 13;

/** A client whose every connection can be cut. Brokers name their own ports, so no proxy would do. */
function cuttable(brokers: string[]) {
  const sockets: Socket[] = [];
  let down = false;
  let cutsAtCommit = false;
  const kill = (socket: Socket) => socket.destroy(new Error('cut'));

  function watchRequests(socket: Socket) {
    const write = socket.write.bind(socket);
    socket.write = (request: Buffer) => {
      const kind = request.readInt16BE(4);
      if (kind === LEAVE_GROUP && down) kill(socket);
      if (kind !== OFFSET_COMMIT || !cutsAtCommit) return write(request);
      down = true;
      sockets.filter((other) => other !== socket).forEach(kill);
      return true;
    };
  }

  const client = new Kafka({
    brokers,
    logLevel: logLevel.NOTHING,
    retry: { retries: 1, initialRetryTime: 10 },
    socketFactory({ host, port, onConnect }) {
      const socket = dial({ host, port }, onConnect);
      sockets.push(socket);
      watchRequests(socket);
      if (down) kill(socket);
      return socket;
    },
  });
  return {
    options: { client, retry: { initialDelayMs: 50, maxDelayMs: 200 } },
    cut() {
      down = true;
      sockets.forEach(kill);
    },
    /** The outage begins with the next commit, which hangs until the consumer has given up. */
    cutAtCommit() {
      cutsAtCommit = true;
    },
    restore() {
      down = false;
      cutsAtCommit = false;
    },
    openSockets: () => sockets.filter((socket) => !socket.destroyed).length,
  };
}

describe.skipIf(noKcat).concurrent('through an outage', () => {
  const setUp = useCluster();

  it('a source and a sink say so, go on, and lose nothing', async (test) => {
    const { connect, brokers, topic, groupId } = setUp(test);
    const link = cuttable(brokers);
    const consumer = { sessionTimeout: 6000, maxWaitTimeInMs: 50, retry: { retries: 1 } };
    const reader = connect({ ...link.options, consumer });
    const writer = connect(link.options);
    const source = new Subject<number>();
    watch(source.pipe(writer.publish(topic)));
    const values = watch(reader.stream(topic, { groupId }));
    expect(link.openSockets()).toBe(0);
    for (const value of range(10)) source.next(value);
    await values.count(10);

    link.cut();
    for (const value of range(10, 10)) source.next(value);
    await Promise.all([whenState(reader, 'reconnecting'), whenState(writer, 'reconnecting')]);
    link.restore();
    await values.until((all) => all.includes(19));
    expect([...new Set(values.values)]).toEqual(range(20));

    values.subscription.unsubscribe();
    source.complete();
    await test.expect.poll(link.openSockets, { timeout: 30_000 }).toBe(0);
  });

  it('a commit that hangs until the consumer gives up is a repeat, and no gap', async (test) => {
    const { connect, brokers, topic, groupId, write, committed } = setUp(test);
    const link = cuttable(brokers);
    const consumer = { sessionTimeout: 6000, maxWaitTimeInMs: 50, retry: { retries: 1 } };
    const kafka = connect({ ...link.options, consumer });
    const notices = watch(kafka.notices$);
    await write([0]);
    const deliveries = watch(kafka.deliveries(topic, { groupId }));
    const [first] = await deliveries.count(1);
    // Asking also lets the batch end. kafkajs does not give up while a batch waits for its commit.
    expect(await committed()).toBe(-1);

    link.cutAtCommit();
    first!.ack();
    await whenState(kafka, 'reconnecting');
    link.restore();
    const [, repeated] = await deliveries.count(2);
    repeated!.ack();
    expect(repeated!.offset).toBe(0);
    expect(notices.values).toMatchObject([
      { type: 'info', message: expect.stringContaining('records may be repeated') },
    ]);
  });

  it('retries can run out, and close() does not wait for ever', async (test) => {
    const { connect, brokers, topic, groupId } = setUp(test);
    const link = cuttable(brokers);
    link.cut();
    const impatient = connect({ ...link.options, retry: { maxRetries: 1, initialDelayMs: 1 } });
    const error = await watch(impatient.stream(topic, { groupId })).ended;
    expect(error).toMatchObject({ code: 'RETRIES_EXHAUSTED', cause: { code: 'CONNECT_FAILED' } });
    await whenState(impatient, 'failed');

    const kafka = connect({ ...link.options, closeTimeoutMs: 50 });
    const published = watch(of(1).pipe(kafka.publish(topic)));
    await kafka.close();
    expect(await published.ended).toMatchObject({ code: 'CLOSED' });
  });
});

describe('malformed options', () => {
  const client = new Kafka({ brokers: [] });
  const kafka = createKafka({ client });
  it.each<[RegExp, () => unknown]>([
    [/client must be/, () => createKafka({ client: client.consumer({ groupId: 'g' }) as never })],
    [/maxInFlight/, () => createKafka({ client, maxInFlight: 0 })],
    [/groupId/, () => kafka.stream('t', undefined as never)],
    [/topic must be/, () => kafka.stream('two words', { groupId: 'g' })],
    [/from must be/, () => kafka.stream('t', { groupId: 'g', from: 5 as never })],
    [/codec/, () => kafka.stream('t', { groupId: 'g', codec: JSON.parse as never })],
    [/consume takes/, () => kafka.consume('t', { groupId: 'g' } as never, undefined as never)],
    [/paused\$/, () => kafka.deliveries('t', { groupId: 'g', paused$: true as never })],
    [/key must be a function/, () => of(1).pipe(kafka.publish('t', { key: 'address' as never }))],
    [/an Observable/, () => kafka.publish('t')([1] as never)],
    [/takes a function/, () => kafka.publishChain('t', of(1) as never)],
    [/journal/, () => kafka.publishChain('t', () => of(), { journal: 't' })],
  ])('throw %s at once', (message, call) => expect(call).toThrow(message));
});
