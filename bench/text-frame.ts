import { textFrame } from '../packages/relay/src/server/text-frame.js';

/**
 * A server's WebSocket frames as raw bytes. Framed in advance, they let the server outrun every
 * client, so that all clients read equally full buffers.
 */
export function textFrames(texts: string[]): Buffer {
  return Buffer.concat(texts.map(textFrame));
}
