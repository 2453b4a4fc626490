import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { Framing } from './frames.js';

export interface FrameProxySettings {
  /** How many of the next messages lose their second half. */
  garbles: number;
  fragments: boolean;
  refuses: boolean;
}

/** Stands before a server and knows where its frames end, which the fault proxy does not. */
export interface FrameProxy {
  readonly url: string;
  readonly settings: FrameProxySettings;
  /** Writes between two frames of each open link. */
  readonly insert: (bytes: Buffer) => void;
  /** The same, and then ends the link. */
  readonly endWith: (bytes: Buffer) => void;
  readonly close: () => Promise<void>;
}

export async function startFrameProxy(target: string, framing: Framing): Promise<FrameProxy> {
  const url = new URL(target);
  const targetPort = Number(url.port);
  const settings: FrameProxySettings = { garbles: 0, fragments: false, refuses: false };
  const sockets = new Set<Socket>();
  const framed = new Set<Socket>();

  function own(socket: Socket): Socket {
    sockets.add(socket.setNoDelay().on('error', () => undefined));
    return socket.on('close', () => {
      sockets.delete(socket);
      framed.delete(socket);
    });
  }

  function alter(frame: Buffer): Buffer {
    const payload = framing.payloadOf(frame);
    if (!payload) return frame;
    if (!settings.garbles) return settings.fragments ? framing.fragment(frame) : frame;
    settings.garbles--;
    return framing.withPayload(frame, payload.subarray(0, Math.ceil(payload.length / 2)));
  }

  function forward(server: Socket, client: Socket): void {
    let held = Buffer.alloc(0);
    let state: 'greeting' | 'frames' | 'plain' = 'greeting';
    const nextLength = (): number | undefined => {
      if (state === 'plain') return held.length;
      return state === 'frames' ? framing.frameLength(held) : framing.greetingLength(held);
    };
    server.on('data', (chunk: Buffer) => {
      held = Buffer.concat([held, chunk]);
      const pieces: Buffer[] = [];
      for (let length = nextLength(); length && length <= held.length; length = nextLength()) {
        const piece = held.subarray(0, length);
        held = held.subarray(length);
        pieces.push(state === 'frames' ? alter(piece) : piece);
        if (state === 'greeting') state = framing.hasFrames(piece) ? 'frames' : 'plain';
      }
      if (!client.writable) return;
      if (state === 'frames') framed.add(client);
      client.write(Buffer.concat(pieces));
    });
  }

  const listener = createServer((client) => {
    own(client);
    if (settings.refuses) {
      client.once('data', () => client.end(framing.refusal));
      return;
    }
    const server = own(connect(targetPort, '127.0.0.1'));
    client.on('close', () => server.destroy()).pipe(server);
    server.on('close', () => client.end());
    forward(server, client);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  url.port = String((listener.address() as AddressInfo).port);

  const writable = (): Socket[] => [...framed].filter((client) => client.writable);
  return {
    url: url.href.replace(/\/$/, ''),
    settings,
    insert: (bytes) => writable().forEach((client) => client.write(bytes)),
    endWith: (bytes) => writable().forEach((client) => client.end(bytes)),
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(listener.close(), 'close');
    },
  };
}
