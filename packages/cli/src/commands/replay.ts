// `millrace replay`: prints a recording's inbound frames, or serves the recording to a client.
import { buffer } from 'node:stream/consumers';
import { invalidArgument } from '@millrace/core/internal';
import { asMillraceError } from '@millrace/core/provider';
import type { RecordingEntry } from '@millrace/testing';
import { type Command, Option } from 'commander';
import { concatMap, from, map, NEVER, type Observable, of, startWith, timer } from 'rxjs';
import { EXIT } from '../exit-codes.js';
import { addExamples, addLimitOptions } from '../flags.js';
import { frameLine, recordLine } from '../format.js';
import { type Entry, type Limits, print } from '../print.js';
import { option } from '../provider.js';
import { say } from '../terminal.js';
import { duration, positiveNumber, wholeNumber } from '../values.js';

interface ReplayFlags extends Limits {
  readonly speed?: number;
  readonly raw?: boolean;
  readonly serve?: boolean;
  readonly port?: number;
  readonly loop?: boolean;
  readonly maxWait?: number;
}

async function load(file: string): Promise<RecordingEntry[]> {
  const { parseRecording, readRecording } = await import('@millrace/testing');
  function onCutOff({ message }: Error): void {
    say(`${message}, and is left out`);
    process.exitCode = EXIT.data;
  }
  const options = { onCutOff };
  const entries =
    file === '-'
      ? parseRecording(await buffer(process.stdin), options)
      : await readRecording(file, options);
  if (entries.length === 0) throw invalidArgument('The recording is empty');
  return entries;
}

function inboundLines(
  entries: RecordingEntry[],
  { speed = Infinity, raw }: ReplayFlags,
): Observable<Entry> {
  const frames = entries.flatMap((entry) => (entry.dir === 'in' ? [entry] : []));
  if (frames.length === 0) {
    say('the recording has no inbound frames; --serve also gives its HTTP replies');
  }
  // Each frame is timed from the start and not from the one before, so that delays do not add up.
  const startedAt = performance.now();
  const firstTime = frames[0]?.t ?? 0;
  return from(frames).pipe(
    concatMap(({ t: time, data }) => {
      const dueAt = startedAt + (time - firstTime) / speed;
      const waitMs = dueAt - performance.now();
      const due$ = waitMs > 1 ? timer(waitMs) : of(0);
      return due$.pipe(map(() => ({ line: frameLine(data, raw) })));
    }),
  );
}

async function serve(entries: RecordingEntry[], flags: ReplayFlags): Promise<void> {
  const { startReplay } = await import('@millrace/testing');
  const { speed, port, loop, maxWait: maxWaitMs } = flags;
  const starting = startReplay(entries, { speed, port, loop, maxWaitMs });
  const { url, baseUrl, close } = await starting.catch((error: unknown) => {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot serve the recording');
  });
  // The output never ends by itself, so the server runs until a signal or --duration.
  const output$ = NEVER.pipe(startWith({ line: recordLine({ url, baseUrl }) }));
  await print(output$, flags).finally(close);
}

async function replay(file: string, flags: ReplayFlags): Promise<void> {
  const entries = await load(file);
  if (flags.serve) await serve(entries, flags);
  else await print(inboundLines(entries, flags), { ...flags, maxBuffered: entries.length });
}

function servingOptions(): Option[] {
  const serveOption = new Option('--serve', 'serve on loopback, and print the URL');
  const implyingServe = [
    option('--port <port>', 'serve on this port', wholeNumber(0, 65_535)),
    option('--loop', 'start over after the last connection'),
    option('--max-wait <time>', "wait this long for a client's frames (default: 2s)", duration),
  ];
  return [
    serveOption.conflicts(['count', 'raw']),
    ...implyingServe.map((each) => each.implies({ serve: true })),
  ];
}

export function addReplay(program: Command): void {
  const command = program
    .command('replay <file>')
    .description("print a recording's messages, or serve it to a client; - reads stdin")
    .option('--speed <factor>', '1 keeps the recorded pace (default: no pauses)', positiveNumber)
    .option('--raw', 'print text as it came, and not as JSON')
    .optionsGroup('Serving:');
  for (const serving of servingOptions()) command.addOption(serving);
  addLimitOptions(command);
  addExamples(command, 'replay feed.jsonl --speed 1', 'replay trades.jsonl --port 9000 --loop');
  command.action(replay);
}
