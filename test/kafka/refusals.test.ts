import { inspect } from 'node:util';
import type { Kafka } from '@millrace/kafka';
import { watch } from '@millrace/support';
import { of, Subject, timeout } from 'rxjs';
import { describe, expect, it, type TestContext, vi } from 'vitest';
import { clientFor, isConfluent } from './fixtures/client.js';
import { noKcat, workbench } from './fixtures/cluster.js';
import { API, lacksScriptedCluster, startScriptedCluster } from './fixtures/scripted-cluster.js';
import { startLoginGate } from './fixtures/wire.js';

vi.setConfig({ maxConcurrency: 8 });
const TOPIC_DENIED = 29;
const GROUP_DENIED = 30;
const TOO_LARGE = 10;
const soon = timeout({ first: 25_000 });
const denied = { code: 'UNAUTHORIZED', retryable: false };

async function setUp(test: TestContext) {
  const cluster = await startScriptedCluster();
  test.onTestFinished(cluster.close);
  const bench = workbench(cluster.brokers, test);
  await bench.write([0]);
  return { ...bench, order: cluster.order };
}

const isMissing = noKcat || lacksScriptedCluster();

describe.skipIf(isMissing).concurrent('a broker that refuses', () => {
  it.for([
    ['to find the group', API.findCoordinator, GROUP_DENIED],
    ['to join the group', API.joinGroup, GROUP_DENIED],
    ["the group's offsets", API.offsetFetch, GROUP_DENIED],
    ['to fetch from the topic', API.fetch, TOPIC_DENIED],
  ] as const)('%s ends the stream as UNAUTHORIZED', async ([, api, code], test) => {
    const { connect, order, topic, groupId } = await setUp(test);
    await order('refuse-requests', api, code);
    const values = watch(connect().stream(topic, { groupId }).pipe(soon));
    expect(await values.ended).toMatchObject({ ...denied, serverCode: code });
  });

  it('to describe the topic ends a stream and a publisher as UNAUTHORIZED', async (test) => {
    const { connect, order, topic, groupId } = await setUp(test);
    await order('refuse-topic', topic, TOPIC_DENIED);
    const kafka = connect();
    const both = [kafka.stream(topic, { groupId }), of(1).pipe(kafka.publish(topic))];
    const errors = await Promise.all(both.map((stream$) => watch(stream$.pipe(soon)).ended));
    expect(errors).toMatchObject([denied, denied]);
  });

  it('a topic that is being read ends the stream as UNAUTHORIZED', async (test) => {
    const { connect, order, topic, groupId } = await setUp(test);
    const values = watch(connect().stream(topic, { groupId }).pipe(timeout(25_000)));
    await values.count(1);
    await order('refuse-requests', API.fetch, TOPIC_DENIED);
    expect(await values.ended).toMatchObject(denied);
  });

  it('a write ends the publisher as UNAUTHORIZED', async (test) => {
    const { connect, order, topic } = await setUp(test);
    await order('refuse-requests', API.produce, TOPIC_DENIED);
    expect(await watch(of(1).pipe(connect().publish(topic), soon)).ended).toMatchObject(denied);
  });

  it("a large record is blamed on the topic's limit", async (test) => {
    const { connect, order, topic } = await setUp(test);
    await order('refuse-requests', API.produce, TOO_LARGE);
    expect(await watch(of(1).pipe(connect().publish(topic), soon)).ended).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      hint: expect.stringContaining("topic's max.message.bytes"),
    });
  });

  it("is not blamed for the client's own limit, which only Confluent's has", async (test) => {
    const { connect, topic } = await setUp(test);
    const large$ = of('x'.repeat(1_100_000));
    if (isConfluent) {
      expect(await watch(large$.pipe(connect().publish(topic))).ended).toMatchObject({
        code: 'LIMIT_EXCEEDED',
        hint: expect.stringContaining("`producer: { 'message.max.bytes'"),
      });
    }
    const roomy = connect({ producer: { 'message.max.bytes': 2_000_000 } });
    expect(await watch(large$.pipe(roomy.publish(topic))).ended).toBeUndefined();
  });
});

describe.skipIf(isMissing).concurrent('a wrong password', () => {
  const password = 'PlantedKeyQx2Zr4Vb6Nm8Lk0';
  const uses = {
    stream: (kafka: Kafka) => kafka.stream('t', { groupId: 'g' }),
    publish: (kafka: Kafka) => of(1).pipe(kafka.publish('t')),
    publishChain: (kafka: Kafka) => kafka.publishChain('t', () => of()),
  };

  async function logIn(test: TestContext, refusalOf: (password: string) => string | undefined) {
    const { brokers, order, own, connect, topic, groupId } = await setUp(test);
    const gate = own(await startLoginGate(brokers, refusalOf));
    await order('advertise-port', gate.port);
    const sasl = { mechanism: 'plain', username: 'me', password };
    const kafka = connect({ client: clientFor([`127.0.0.1:${gate.port}`], { sasl }) });
    return { kafka, gate, topic, groupId };
  }

  async function everythingShown(
    use: keyof typeof uses,
    wordsFor: (password: string) => string,
    test: TestContext,
  ) {
    const { kafka } = await logIn(test, wordsFor);
    const told = [watch(kafka.status$).values, watch(kafka.notices$).values];
    const error = await watch(uses[use](kafka).pipe(soon)).ended;
    expect(error).toMatchObject(denied);
    return inspect([error, told], { depth: null, showHidden: true }) + JSON.stringify(error);
  }

  it.for(Object.keys(uses) as (keyof typeof uses)[])(
    'is UNAUTHORIZED for %s, and is never shown, even if the broker echoes it',
    async (use, test) => {
      const shown = await everythingShown(use, (echo) => `${echo} is not known`, test);
      expect(shown).not.toContain(password.slice(0, 10));
      expect(shown).not.toContain(password.slice(-10));
    },
  );

  it("is explained in the broker's words, if they are Kafka's own", async (test) => {
    const words = 'Authentication failed: Invalid username or password';
    // Confluent's client keeps the broker's words to itself.
    const expected = isConfluent ? 'SASL authentication failed' : words;
    expect(await everythingShown('stream', () => words, test)).toContain(expected);
  });

  it('ends a stream and a publisher that were at work when it was revoked', async (test) => {
    let refusal: string | undefined = undefined;
    const { kafka, gate, topic, groupId } = await logIn(test, () => refusal);
    const source = new Subject<number>();
    const published = watch(source.pipe(kafka.publish(topic)));
    const values = watch(kafka.stream(topic, { groupId }));
    source.next(1);
    await Promise.all([published.count(1), values.count(2)]);
    refusal = 'No longer known';
    gate.cut();
    source.next(2);
    expect([await values.ended, await published.ended]).toMatchObject([denied, denied]);
  });
});
