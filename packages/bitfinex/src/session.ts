import { type Connection, MillraceError, type Notice } from '@millrace/core';
import { requireAtLeast } from '@millrace/core/provider';
import { filter, map, merge, type Observable, skip, Subject } from 'rxjs';
import { type ChannelLimits, type Channels, createChannels } from './channels.js';
import {
  type BitfinexFrame,
  type ControlFrame,
  type DataFrame,
  serverCodeOf,
  serverMessageOf,
} from './frames.js';
import { watchPlatform } from './platform.js';
import { CONF_FAILED } from './requests.js';
import { createSequenceCheck } from './sequence.js';
import type { BitfinexOptions } from './types.js';

const SEQUENCE_FLAG = 65_536;
const CHECKSUM_FLAG = 131_072;
const CONF_REFUSED = 'Bitfinex refused sequence numbers and checksums: a loss may go unnoticed';

export interface SessionSettings extends ChannelLimits {
  /** The frame that turns on sequence numbers and checksums, unless neither is wanted. */
  readonly confFrame: object | undefined;
  readonly sequenceNumbers: boolean;
}

/** The state of one connection: its channels, its sequence numbers and the venue's maintenance. */
export interface Session extends Pick<Channels, 'open' | 'close'> {
  readonly connection: Connection<BitfinexFrame>;
  /** Checks a frame's sequence number, and gives the topic to deliver it to, if any. */
  readonly route: (frame: DataFrame) => string | undefined;
  readonly handleControl: (frame: ControlFrame) => void;
  /** Errors with `GAP` when no book of this connection can be taken as current any more. */
  readonly booksBroken$: Observable<never>;
}

/** Checks the options that sessions use, and fills in their defaults. */
export function sessionSettingsOf(options: BitfinexOptions): SessionSettings {
  const {
    sequenceNumbers = true,
    checksums = true,
    maxChannelsPerSocket = 25,
    requestTimeoutMs = 30_000,
  } = options;
  requireAtLeast(1, { maxChannelsPerSocket, requestTimeoutMs });
  const flags = (sequenceNumbers ? SEQUENCE_FLAG : 0) + (checksums ? CHECKSUM_FLAG : 0);
  const confFrame = flags === 0 ? undefined : { event: 'conf', flags };
  return { confFrame, sequenceNumbers, maxChannelsPerSocket, requestTimeoutMs };
}

export function createSession(
  connection: Connection<BitfinexFrame>,
  settings: SessionSettings,
  notify: (notice: Notice) => void,
): Session {
  const { confFrame, sequenceNumbers } = settings;
  const platform = watchPlatform(connection, notifyInfo);
  const { open, close, openTopics, handleReply } = createChannels(connection, platform, settings);
  const sequenceCheck = createSequenceCheck();
  const frameLost$ = new Subject<never>();
  const maintenanceBegan$ = platform.inMaintenance$.pipe(skip(1), filter(Boolean));
  let confState: 'asked' | 'accepted' | 'refused' = 'asked';

  merge(maintenanceBegan$, platform.maintenanceEnded$).subscribe(sequenceCheck.allowRestart);
  platform.maintenanceEnded$.subscribe(() => {
    // A server in maintenance may have ignored or refused the handshake's `conf`.
    if (confFrame && confState !== 'accepted') connection.send(confFrame);
  });

  function notifyInfo(frame: ControlFrame, message = serverMessageOf(frame)): void {
    const notice = { type: 'info', stream: 'bitfinex', message } as const;
    const serverCode = serverCodeOf(frame);
    notify(serverCode ? { ...notice, serverCode } : notice);
  }

  function handleControl(frame: ControlFrame): void {
    const { event, status, code } = frame;
    if (event === 'info') {
      platform.handleInfo(frame);
    } else if (event === 'conf' && status === 'OK') {
      confState = 'accepted';
    } else if (event === 'conf' || code === CONF_FAILED) {
      confState = 'refused';
      notifyInfo(frame, CONF_REFUSED);
    } else {
      const wasAboutChannel = handleReply(frame);
      if (!wasAboutChannel && event === 'error') notifyInfo(frame);
    }
  }

  function route({ chanId, label, sequence }: DataFrame): string | undefined {
    const isNumbered = sequence !== undefined && sequenceNumbers && confState !== 'refused';
    const error = isNumbered ? sequenceCheck.next(sequence) : undefined;
    if (error) {
      // One counter covers the socket, so any of its channels may have lost the frame.
      frameLost$.error(error);
      connection.drop(error);
      return undefined;
    }
    return label === 'hb' ? undefined : openTopics.get(chanId);
  }

  const booksStale$ = maintenanceBegan$.pipe(
    map(() => {
      throw new MillraceError('GAP', 'the venue is in maintenance');
    }),
  );
  const booksBroken$ = merge(frameLost$, booksStale$);
  return { connection, open, close, route, handleControl, booksBroken$ };
}
