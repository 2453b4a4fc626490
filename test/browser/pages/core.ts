import {
  createSocket,
  frameText,
  inflateFrame,
  parseJson,
  type SocketOptions,
} from '@millrace/core';
import { run, tell } from './report.js';

for (const type of ['freeze', 'resume']) {
  document.addEventListener(type, () => tell('notice', { type }));
}

run((options: SocketOptions) => {
  const socket = createSocket({
    ...options,
    heartbeat: options.heartbeat && { ...options.heartbeat, message: () => 'ping' },
    handshake: ({ send }) => send({ hello: 2n ** 64n }),
    parse: (frame) => parseJson(frameText(typeof frame === 'string' ? frame : inflateFrame(frame))),
  });
  return [socket.messages$, socket];
});
