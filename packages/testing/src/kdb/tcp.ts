import type { Socket } from 'node:net';
import { decode, encode, HEADER_BYTES, MESSAGE_TYPE, messageLength } from './ipc.js';
import type { Handle, Process } from './process.js';
import { atom, type KdbValue, listOf, symbol, TYPE } from './value.js';

const MAX_CAPABILITY = 3;

/** Serves one IPC connection: the login, then messages. */
export function serveIpc(
  socket: Socket,
  q: Process,
  admits: (login: string) => boolean,
  defersReplies: boolean,
): void {
  /** A tickerplant publishes by calling a function in its subscriber, asynchronously. */
  function push(...call: KdbValue[]): void {
    socket.write(encode(listOf(...call)));
  }

  const handle: Handle = {
    filters: new Map(),
    update: (table, rows) => push(symbol('upd'), symbol(table), rows),
    endOfDay: (date) => push(symbol('.u.end'), date),
  };
  const isLoggedIn = (): boolean => q.handles.has(handle);
  let unread = Buffer.alloc(0);

  /** q runs every message, but answers only the synchronous ones. */
  async function answer(message: Buffer): Promise<void> {
    let response: Buffer;
    try {
      const result = await q.run(decode(message), handle);
      response = encode(result, MESSAGE_TYPE.response);
    } catch (error) {
      response = encode(atom(TYPE.error, (error as Error).message), MESSAGE_TYPE.response);
    }
    if (message[1] === MESSAGE_TYPE.sync) socket.write(response);
  }

  /**
   * A login is `user:password`, a capability byte and a zero. q accepts it by answering with the
   * capability that both sides have, and refuses it by hanging up.
   */
  function logIn(): void {
    const end = unread.indexOf(0);
    if (end < 0) return;
    const login = unread.toString('utf8', 0, end - 1);
    const capability = Math.min(unread[end - 1] ?? 0, MAX_CAPABILITY);
    unread = unread.subarray(end + 1);
    if (!admits(login)) {
      socket.end();
      return;
    }
    q.handles.add(handle);
    q.inTurn(() => socket.write(Buffer.of(capability)));
  }

  /** Takes the next message, if all of it has come. */
  function takeMessage(): Buffer | undefined {
    if (unread.length <= HEADER_BYTES) return undefined;
    // A header that claims less than a value's one byte must not stall the reader.
    const length = Math.max(messageLength(unread), HEADER_BYTES + 1);
    if (unread.length < length) return undefined;
    const message = unread.subarray(0, length);
    unread = unread.subarray(length);
    return message;
  }

  socket.setNoDelay();
  socket.on('error', () => undefined);
  socket.on('close', () => q.handles.delete(handle));
  socket.on('data', (chunk: Buffer) => {
    unread = Buffer.concat([unread, chunk]);
    if (!isLoggedIn()) logIn();
    while (isLoggedIn()) {
      const message = takeMessage();
      if (!message) return;
      if (defersReplies) void answer(message);
      else q.inTurn(() => answer(message));
    }
  });
}
