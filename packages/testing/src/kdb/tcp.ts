import type { Socket } from 'node:net';
import { decode, encode, RESPONSE, SYNC } from './ipc.js';
import type { Handle, Process } from './process.js';
import { type KdbValue, listOf, symbol } from './value.js';

/** Serves one IPC connection: the login, then messages. */
export function serveIpc(
  socket: Socket,
  q: Process,
  admits: (login: string) => boolean,
  defersReplies: boolean,
): void {
  const push = (...call: KdbValue[]): void => void socket.write(encode(listOf(...call)));
  const handle: Handle = {
    filters: new Map(),
    update: (table, rows) => push(symbol('upd'), symbol(table), rows),
    endOfDay: (date) => push(symbol('.u.end'), date),
  };
  let held = Buffer.alloc(0);

  async function answer(message: Buffer): Promise<void> {
    let response: Buffer;
    try {
      response = encode(await q.run(decode(message), handle), RESPONSE);
    } catch (error) {
      response = encode({ type: -128, value: (error as Error).message }, RESPONSE);
    }
    if (message[1] === SYNC) socket.write(response);
  }

  function logIn(): void {
    const end = held.indexOf(0);
    if (end < 0) return;
    const capability = Math.min(held[end - 1] ?? 0, 3);
    if (admits(held.toString('utf8', 0, end - 1))) {
      q.handles.add(handle);
      q.inTurn(() => socket.write(Buffer.of(capability)));
    } else socket.end();
    held = held.subarray(end + 1);
  }

  socket.setNoDelay().on('error', () => undefined);
  socket.on('close', () => q.handles.delete(handle));
  socket.on('data', (chunk: Buffer) => {
    held = Buffer.concat([held, chunk]);
    if (!q.handles.has(handle)) logIn();
    while (q.handles.has(handle) && held.length > 8 && held.length >= held.readUInt32LE(4)) {
      const message = held.subarray(0, Math.max(held.readUInt32LE(4), 9));
      held = held.subarray(message.length);
      if (defersReplies) void answer(message);
      else q.inTurn(() => answer(message));
    }
  });
}
