import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { connect as connectTls, type ConnectionOptions as NodeTlsOptions } from 'node:tls';
import { MillraceError, type Target, type TlsOptions, type Transport } from '@millrace/core';
import { networkFailure } from '@millrace/core/provider';
import { messageTypeOf } from '../ipc/header.js';
import { serialize } from '../ipc/serialize.js';
import { createSplitter } from '../ipc/splitter.js';
import { invalid } from '../values/failures.js';
import { Q } from '../values/model.js';
import { encodeText } from '../values/utf8.js';

/** Compression, timestamps, timespans and GUIDs. */
const CAPABILITY = 3;

function greetingOf({ username, password }: URL): Uint8Array {
  const credentials = unescape(password ? `${username}:${password}` : username);
  if (credentials.includes('\0')) throw invalid('The credentials hold a zero byte');
  return Uint8Array.from([...encodeText(credentials), CAPABILITY, 0]);
}

function dial({ url }: Target, tls: TlsOptions | undefined, onConnect: () => void): Socket {
  const address = { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) };
  if (!tls && url.protocol === 'tcp:') return connectTcp(address, onConnect);
  const servername = isIP(address.host) ? undefined : address.host;
  return connectTls({ servername, ...(tls as NodeTlsOptions), ...address }, onConnect);
}

/** q refuses a login by hanging up, and so does a proxy in front of a process that is restarting. */
function hungUp(host: string, hasWorked: boolean): MillraceError {
  const summary = `${host} closed the connection during the login`;
  return new MillraceError(hasWorked ? 'CONNECT_FAILED' : 'UNAUTHORIZED', summary, {
    retryable: hasWorked,
    hint: 'Check the user and password, and whether it needs tcps://.',
  });
}

/** kdb+ IPC over TCP or TLS. The login happens here, so no trace sees it. A frame is one message. */
export function tcpTransport(tls: TlsOptions | undefined): Transport {
  const probe = serialize('', { messageType: 'sync' });
  const refusal = serialize(
    { [Q]: true, kind: 'error', message: 'nyi' },
    { messageType: 'response' },
  );
  let hasWorked = false;

  return (target, events) => {
    const { host } = target.url;
    const greeting = greetingOf(target.url);
    const socket = dial(target, tls, () => socket.setNoDelay().write(greeting));
    let opened = false;
    let unanswered = 0;
    let isProbing = false;

    const split = createSplitter(target.maxFrameBytes, (message) => {
      const type = messageTypeOf(message);
      // The server would wait for ever, and answer nobody, if its own request were ignored.
      if (type === 'sync') socket.write(refusal);
      else if (type === 'response' && isProbing) isProbing = false;
      else {
        if (type === 'response' && unanswered) unanswered--;
        events.frame(message);
      }
    });

    function logIn(chunk: Uint8Array): Uint8Array {
      if ((chunk[0] as number) > CAPABILITY) {
        throw new MillraceError('CONNECT_FAILED', `${host} does not speak kdb+ IPC`, {
          hint: 'Check the port, and whether it needs tcps://.',
        });
      }
      opened = hasWorked = true;
      events.open();
      return chunk.subarray(1);
    }

    socket.on('data', (chunk: Uint8Array) => {
      try {
        split(opened ? chunk : logIn(chunk));
      } catch (error) {
        if (!(error instanceof MillraceError)) throw error;
        // Past a bad header nobody can tell where messages start, but a new connection can.
        events.fail(Object.assign(error, { retryable: opened }));
      }
    });
    socket.on('error', (error) => events.fail(networkFailure(target, opened, error)));
    socket.on('end', () =>
      events.fail(
        opened
          ? networkFailure(target, true, new Error('closed by the server'))
          : hungUp(host, hasWorked),
      ),
    );

    return {
      send(frame) {
        if (messageTypeOf(frame as Uint8Array) === 'sync') unanswered++;
        socket.write(frame);
      },
      // Sent only when nothing is awaited, so the next response is the probe's, whatever it says.
      ping() {
        if (unanswered || isProbing) return;
        isProbing = true;
        socket.write(probe);
      },
      bufferedBytes: () => socket.writableLength,
      bytesRead: () => socket.bytesRead,
      setPaused: (paused) => void socket[paused ? 'pause' : 'resume'](),
      close: () => void socket.destroy(),
    };
  };
}
