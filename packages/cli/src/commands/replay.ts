import { buffer } from 'node:stream/consumers';
import { MillraceError } from '@millrace/core';
import { asMillraceError } from '@millrace/core/provider';
import type { RecordingEntry } from '@millrace/testing';
import { type Command, Option } from 'commander';
import { concatMap, from, map, NEVER, type Observable, of, startWith, timer } from 'rxjs';
import { EXIT } from '../exit-codes.js';
import { withExamples, withLimits } from '../flags.js';
import { frameLine, recordLine } from '../format.js';
import { type Entry, type Limits, print } from '../print.js';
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
  if (!entries.length) throw new MillraceError('INVALID_ARGUMENT', 'The recording is empty');
  return entries;
}

function inboundLines(
  entries: RecordingEntry[],
  { speed = Infinity, raw }: ReplayFlags,
): Observable<Entry> {
  const frames = entries.flatMap((entry) => (entry.dir === 'in' ? [entry] : []));
  if (!frames.length)
    say('the recording has no inbound frames; --serve also gives its HTTP replies');
  const origin = performance.now() - (frames[0]?.t ?? 0) / speed;
  return from(frames).pipe(
    concatMap(({ t, data }) => {
      const earlyMs = origin + t / speed - performance.now();
      return (earlyMs > 1 ? timer(earlyMs) : of(0)).pipe(
        map(() => ({ line: frameLine(data, raw) })),
      );
    }),
  );
}

async function serve(entries: RecordingEntry[], flags: ReplayFlags): Promise<void> {
  const { startReplay } = await import('@millrace/testing');
  const { speed, port, loop, maxWait: maxWaitMs } = flags;
  const { url, baseUrl, close } = await startReplay(entries, {
    speed,
    port,
    loop,
    maxWaitMs,
  }).catch((error: unknown) => {
    throw asMillraceError(error, 'INVALID_ARGUMENT', 'Cannot serve the recording');
  });
  await print(NEVER.pipe(startWith({ line: recordLine({ url, baseUrl }) })), flags).finally(close);
}

export function addReplay(program: Command): void {
  const serving = (flags: string, description: string): Option =>
    new Option(flags, description).implies({ serve: true });
  const command = program
    .command('replay <file>')
    .description("print a recording's messages, or serve it to a client; - reads stdin")
    .option('--speed <factor>', '1 keeps the recorded pace (default: no pauses)', positiveNumber)
    .option('--raw', 'print text as it came, and not as JSON')
    .optionsGroup('Serving:')
    .addOption(
      new Option('--serve', 'serve on loopback, and print the URL').conflicts(['count', 'raw']),
    )
    .addOption(serving('--port <port>', 'serve on this port').argParser(wholeNumber(0, 65_535)))
    .addOption(serving('--loop', 'start over after the last connection'))
    .addOption(
      serving('--max-wait <time>', "wait this long for a client's frames (default: 2s)").argParser(
        duration,
      ),
    );
  withExamples(
    withLimits(command),
    'replay feed.jsonl --speed 1',
    'replay trades.jsonl --port 9000 --loop',
  ).action(async (file: string, flags: ReplayFlags) => {
    const entries = await load(file);
    await (flags.serve
      ? serve(entries, flags)
      : print(inboundLines(entries, flags), { ...flags, maxBuffered: entries.length }));
  });
}
