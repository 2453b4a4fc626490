import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { unescape } from 'node:querystring';
import { connect as connectTls, type ConnectionOptions as NodeTlsOptions } from 'node:tls';
import { MillraceError, type Target, type TlsOptions, type Transport } from '@millrace/core';
import { invalidArgument } from '@millrace/core/internal';
import { networkFailure } from '@millrace/core/provider';
import { messageTypeOf } from '../ipc/header.js';
import { serialize } from '../ipc/serialize.js';
import { createSplitter } from '../ipc/splitter.js';
import { Q } from '../values/model.js';
import { encodeText } from '../values/utf8.js';

/** The protocol version that the login offers: compression, timestamps, timespans and GUIDs. */
const CAPABILITY = 3;

/** A login is `user:password`, the capability and a zero. q accepts it with one byte. */
function loginOf({ username, password }: URL): Uint8Array {
  const credentials = unescape(password ? `${username}:${password}` : username);
  if (credentials.includes('\0')) throw invalidArgument('The credentials hold a zero byte');
  return Uint8Array.from([...encodeText(credentials), CAPABILITY, 0]);
}

function dial({ url }: Target, tls: TlsOptions | undefined, onConnect: () => void): Socket {
  // A URL puts an IPv6 address in brackets, which `connect` does not take.
  const address = { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) };
  const usesTls = Boolean(tls) || url.protocol !== 'tcp:';
  if (!usesTls) return connectTcp(address, onConnect);
  const servername = isIP(address.host) ? undefined : address.host;
  return connectTls({ servername, ...(tls as NodeTlsOptions), ...address }, onConnect);
}

/**
 * q refuses a login by hanging up, but a proxy also hangs up while the process behind it restarts.
 * So a hang-up counts as a refusal only if this client has never logged in.
 */
function hungUp(host: string, hasEverLoggedIn: boolean): MillraceError {
  const summary = `${host} closed the connection during the login`;
  return new MillraceError(hasEverLoggedIn ? 'CONNECT_FAILED' : 'UNAUTHORIZED', summary, {
    retryable: hasEverLoggedIn,
    hint: 'Check the user and password, and whether it needs tcps://.',
  });
}

/** q's answer to a login is the capability that both sides have, so it is never above ours. */
function checkLoginReply(capability: number, host: string): void {
  if (capability <= CAPABILITY) return;
  throw new MillraceError('CONNECT_FAILED', `${host} does not speak kdb+ IPC`, {
    hint: 'Check the port, and whether it needs tcps://.',
  });
}

interface Conversation {
  readonly send: (message: Uint8Array) => void;
  readonly receive: (message: Uint8Array) => void;
  readonly ping: () => void;
}

/**
 * The messages of one connection. IPC has no ping, so an empty query serves as one. Its response,
 * like any query that the server makes, is dealt with here and never reaches `onMessage`.
 */
function createConversation(
  socket: Socket,
  onMessage: (message: Uint8Array) => void,
): Conversation {
  let unanswered = 0;
  let isPinging = false;

  return {
    send(message) {
      if (messageTypeOf(message) === 'sync') unanswered++;
      socket.write(message);
    },
    receive(message) {
      const type = messageTypeOf(message);
      if (type === 'sync') {
        // The server would wait for ever, and answer nobody, if its own query were ignored.
        const notImplemented = { [Q]: true, kind: 'error', message: 'nyi' };
        socket.write(serialize(notImplemented, { messageType: 'response' }));
        return;
      }
      if (type === 'response' && isPinging) {
        isPinging = false;
        return;
      }
      if (type === 'response' && unanswered > 0) unanswered--;
      onMessage(message);
    },
    ping() {
      // Responses have no ids, so a ping is sent only when the next response must be its own.
      if (unanswered > 0 || isPinging) return;
      isPinging = true;
      socket.write(serialize('', { messageType: 'sync' }));
    },
  };
}

/**
 * kdb+ IPC over TCP or TLS. The login happens here, so no trace sees it. A frame is one message.
 */
export function tcpTransport(tls: TlsOptions | undefined): Transport {
  let hasEverLoggedIn = false;

  return (target, events) => {
    const { host } = target.url;
    const login = loginOf(target.url);
    const socket = dial(target, tls, () => {
      socket.setNoDelay();
      socket.write(login);
    });
    const conversation = createConversation(socket, (message) => events.frame(message));
    const split = createSplitter(target.maxFrameBytes, conversation.receive);
    let isLoggedIn = false;

    function onData(chunk: Uint8Array): void {
      if (isLoggedIn) {
        split(chunk);
        return;
      }
      checkLoginReply(chunk[0] as number, host);
      isLoggedIn = true;
      hasEverLoggedIn = true;
      events.open();
      split(chunk.subarray(1));
    }

    socket.on('data', (chunk: Uint8Array) => {
      try {
        onData(chunk);
      } catch (error) {
        if (!(error instanceof MillraceError)) throw error;
        // Past a bad header nobody can tell where messages start, but a new connection can.
        events.fail(Object.assign(error, { retryable: isLoggedIn }));
      }
    });
    socket.on('error', (error) => events.fail(networkFailure(target, isLoggedIn, error)));
    socket.on('end', () => {
      if (isLoggedIn) events.fail(networkFailure(target, true, new Error('closed by the server')));
      else events.fail(hungUp(host, hasEverLoggedIn));
    });

    return {
      send: (frame) => conversation.send(frame as Uint8Array),
      ping: conversation.ping,
      bufferedBytes: () => socket.writableLength,
      bytesRead: () => socket.bytesRead,
      setPaused(paused) {
        if (paused) socket.pause();
        else socket.resume();
      },
      close() {
        socket.destroy();
      },
    };
  };
}
