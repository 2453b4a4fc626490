// The two things that the mock cluster cannot do, in Kafka's wire format: end a transaction, and
// check a password.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const int = (bytes: number, value: number) =>
  Buffer.from(
    BigInt.asUintN(8 * bytes, BigInt(value))
      .toString(16)
      .padStart(2 * bytes, '0'),
    'hex',
  );
const sized = (bytes: number, ...parts: Buffer[]) => {
  const body = Buffer.concat(parts);
  return Buffer.concat([int(bytes, body.length), body]);
};
const text = (value: string) => sized(2, Buffer.from(value));
const list = (...items: Buffer[][]) => Buffer.concat([int(4, items.length), ...items.flat()]);
const NULL_TEXT = int(2, -1);

function dial(broker: string) {
  const [host, port] = broker.split(':');
  return connect(Number(port), host);
}

/** Appends a commit marker to partition 0 of a one-broker cluster. Readers check no checksum. */
export async function writeCommitMarker([broker]: string[], topic: string) {
  // Lengths are zigzag varints. The key is a version and the type "commit"; the value is empty fields.
  const record = Buffer.from([32, 0, 0, 0, 8, 0, 0, 0, 1, 12, 0, 0, 0, 0, 0, 0, 0]);
  const [leaderEpoch, magic, checksum, isControl] = [int(4, 0), int(1, 2), int(4, 0), int(2, 0x20)];
  const [lastDelta, timestamp, noProducer] = [int(4, 0), int(8, Date.now()), int(14, -1)];
  const header = [leaderEpoch, magic, checksum, isControl, lastDelta, timestamp, timestamp];
  const batch = sized(4, int(8, 0), sized(4, ...header, noProducer, list([record])));
  const produceV3 = [int(2, 0), int(2, 3), int(4, 1), text('marker')];
  const [acks, timeoutMs] = [int(2, 1), int(4, 1000)];
  const topics = list([text(topic), list([int(4, 0), batch])]);

  const socket = dial(broker!);
  socket.write(sized(4, ...produceV3, NULL_TEXT, acks, timeoutMs, topics));
  await once(socket, 'data');
  socket.destroy();
}

const [SASL_HANDSHAKE, API_VERSIONS, SASL_AUTHENTICATE] = [17, 18, 36];
const [UNSUPPORTED_VERSION, AUTHENTICATION_FAILED] = [35, 58];

/** Calls `listener` with each request or response, without its length. */
function onMessage(socket: Socket, listener: (message: Buffer) => void) {
  let unread = Buffer.alloc(0);
  socket.on('error', () => undefined);
  socket.on('data', (chunk: Buffer) => {
    unread = Buffer.concat([unread, chunk]);
    while (unread.length >= 4 && unread.length >= 4 + unread.readInt32BE(0)) {
      const message = unread.subarray(4, 4 + unread.readInt32BE(0));
      unread = unread.subarray(4 + message.length);
      listener(message);
    }
  });
}

/** Adds the SASL requests to a broker's answer to ApiVersions, in version 0, 1 or 2. */
function withSasl(response: Buffer) {
  const upTo = (key: number, version: number) => [int(2, key), int(2, 0), int(2, version)];
  const added = [...upTo(SASL_HANDSHAKE, 1), ...upTo(SASL_AUTHENTICATE, 0)];
  const count = int(4, response.readInt32BE(6) + 2);
  return Buffer.concat([response.subarray(0, 6), count, ...added, response.subarray(10)]);
}

/**
 * Stands before a one-broker cluster, and asks for a SASL PLAIN login. `refusalOf` gives the words
 * with which a password is refused, or nothing to let it in.
 */
export async function startLoginGate(
  [broker]: string[],
  refusalOf: (password: string) => string | undefined,
) {
  const sockets = new Set<Socket>();

  function answerOf(request: Buffer) {
    const [key, version] = [request.readInt16BE(0), request.readInt16BE(2)];
    if (key === SASL_HANDSHAKE) return [int(2, 0), list([text('PLAIN')])];
    if (key === API_VERSIONS && version > 2) return [int(2, UNSUPPORTED_VERSION), list()];
    if (key !== SASL_AUTHENTICATE) return undefined;
    const words = refusalOf(request.subarray(request.lastIndexOf(0) + 1).toString());
    return [int(2, words ? AUTHENTICATION_FAILED : 0), words ? text(words) : NULL_TEXT, int(4, 0)];
  }

  const server = createServer((client) => {
    const upstream = dial(broker!);
    let isAskingVersions = false;
    sockets.add(client).add(upstream);
    client.on('close', () => upstream.destroy());
    onMessage(client, (request) => {
      const answer = answerOf(request);
      isAskingVersions = request.readInt16BE(0) === API_VERSIONS;
      if (answer) client.write(sized(4, request.subarray(4, 8), ...answer));
      else upstream.write(sized(4, request));
    });
    onMessage(upstream, (response) =>
      client.write(sized(4, isAskingVersions ? withSasl(response) : response)),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.forEach((socket) => socket.destroy());
  return {
    port: (server.address() as AddressInfo).port,
    cut,
    close() {
      cut();
      server.close();
    },
  };
}
