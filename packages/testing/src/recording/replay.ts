import { invalidArgument } from '@millrace/core/internal';
import { requireAtLeast } from '@millrace/core/provider';
import { lastValueFrom, Subject, take } from 'rxjs';
import { startServer, type TestServer } from '../server.js';
import type { CloseEntry, FrameEntry, RecordingEntry } from './entries.js';
import { answerFrom } from './http-replies.js';
import { play, type Script } from './play.js';
import { readRecording, type ReadRecordingOptions } from './read.js';

export interface ReplayOptions extends ReadRecordingOptions {
  /** 1 keeps the recorded pace and 10 is ten times as fast. Default `Infinity`: no pauses. */
  readonly speed?: number | undefined;
  /**
   * Where the recorded client spoke, the replay waits until this one has sent as many frames, of
   * any content, but no longer than this. 0 never waits. Default 2,000.
   */
  readonly maxWaitMs?: number | undefined;
  /** Whether to start over after the last connection. Default `false`: HTTP 410. */
  readonly loop?: boolean | undefined;
  /** Default: a free port. */
  readonly port?: number | undefined;
}

export interface Replay extends TestServer {
  /** Resolves once every recorded connection has been sent in full, or its client has left. */
  readonly finished: Promise<void>;
}

/** One script for each connection, in the order in which they began. */
function scriptsOf(entries: readonly RecordingEntry[]): Script[] {
  const scripts: Script[] = [];
  const open = new Map<number, (FrameEntry | CloseEntry)[]>();
  for (const entry of entries) {
    if (entry.dir === 'http') continue;
    const { conn = 0 } = entry;
    const script = open.get(conn) ?? [];
    if (!script.length) scripts.push(script);
    script.push(entry);
    if (entry.dir === 'close') open.delete(conn);
    else open.set(conn, script);
  }
  return scripts;
}

/**
 * Serves a recording, given as a file or as entries, on loopback. Each client, on any path, gets
 * the next recorded connection, which stays open unless the recording closes it.
 */
export async function startReplay(
  recording: string | URL | readonly RecordingEntry[],
  options: ReplayOptions = {},
): Promise<Replay> {
  const { speed = Infinity, maxWaitMs = 2000, loop = false, port } = options;
  requireAtLeast(0, { maxWaitMs });
  if (!(speed > 0)) throw invalidArgument('speed must be a number above 0');
  const isFile = typeof recording === 'string' || recording instanceof URL;
  const entries = isFile ? await readRecording(recording, options) : recording;
  if (!entries.length) throw invalidArgument('The recording is empty');

  const scripts = scriptsOf(entries);
  let started = 0;
  const nextScript = (): Script | undefined => scripts[loop ? started % scripts.length : started];
  const played$ = new Subject<void>();
  const finished = lastValueFrom(played$.pipe(take(scripts.length)), { defaultValue: undefined });

  const server = await startServer({
    port,
    onRequest: answerFrom(entries.filter((entry) => entry.dir === 'http')),
    refuse: () =>
      nextScript() ? undefined : { status: 410, body: 'The recording has no more connections' },
    onPeer(peer) {
      const script = nextScript() ?? [];
      started++;
      void play(peer, script, { speed, maxWaitMs }).then(() => played$.next());
    },
  });
  return { ...server, finished };
}
