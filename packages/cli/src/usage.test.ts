import type { Command } from 'commander';
import { describe, expect, it, vi } from 'vitest';
import manifest from '../package.json' with { type: 'json' };
import { echoing, millrace } from '../fixtures/cli.js';
import { createProgram } from './program.js';
import { duration, jsonOrText, wholeNumber } from './values.js';

const everyCommand = (command: Command): Command[] => [
  command,
  ...command.commands.flatMap(everyCommand),
];

function examplesOf(command: Command) {
  let help = '';
  function writeOut(text: string) {
    help += text;
  }
  command.configureOutput({ writeOut }).outputHelp();
  return [...help.matchAll(/^ {2}millrace (.+)/gm)].map(([, example]) => example!);
}

it('gives every command examples, all of which parse', () => {
  for (const command of everyCommand(createProgram())) {
    const examples = examplesOf(command);
    expect(examples, command.name()).not.toEqual([]);
    for (const example of examples) {
      const program = createProgram();
      const ran = vi.fn();
      const leaves = everyCommand(program).filter(({ commands }) => !commands.length);
      for (const leaf of leaves) leaf.action(ran);
      const words = example.match(/'[^']*'|\S+/g)!.map((word) => word.replaceAll("'", ''));
      program.parse(words, { from: 'user' });
      expect(ran, example).toHaveBeenCalledOnce();
    }
  }
});

it('prints its help and its version', async () => {
  const help = await millrace('--help');
  expect(help).toMatchObject({ code: 0, stderr: '' });
  expect(help.lines).toEqual(expect.arrayContaining(['Examples:', 'Exit codes:']));
  expect(await millrace('--version')).toMatchObject({ code: 0, lines: [manifest.version] });
});

it.each([
  ['', 'Usage: millrace'],
  ['wach URL', 'Did you mean watch?'],
  ['URL/hunter2hunter2', 'millrace watch <url>'],
  ['watch', "missing required argument 'url'"],
  ['watch URL --count 0', 'a whole number, 1 or more'],
  ['watch URL --key=hunter2', "unknown option '--key'"],
  ['watch URL -H hunter2', "'Name: value'"],
  ['watch URL?key={env:UNSET}', 'Set the environment variable UNSET'],
  ['watch URL --ca /no/such.pem', 'Cannot read --ca'],
  ['watch nonsense', 'url'],
  ['evm blocks', 'Give --url, or set ETH_RPC_URL'],
  ['evm logs --address 0x12 --url URL', 'address must be 0x and 40 hex digits'],
  ['allium blocks --base-url URL', 'Set the environment variable ALLIUM_API_KEY'],
])('exits with 2 and names the cause for: %s', async (line, cause) => {
  const { url } = await echoing();
  const result = await millrace(...(line.replace('URL', url).match(/\S+/g) ?? []));
  expect(result).toMatchObject({ code: 2, lines: [], stderr: expect.stringContaining(cause) });
  expect(result.stderr).not.toContain('hunter2');
});

describe('values', () => {
  it('reads whole numbers as people write them', () => {
    expect(['19000000', '19_000_000', '19,000,000', ' 0x121EAC0 '].map(wholeNumber(0))).toEqual(
      Array(4).fill(19e6),
    );
    for (const text of ['', '1.5', '1,5', '-1', '1e3', '9007199254740993']) {
      expect(() => wholeNumber(0)(text), text).toThrow('whole number');
    }
  });

  it('reads durations, and refuses one that a timer would cut to nothing', () => {
    expect(['250ms', '1.5', '30 S', '5m', '2h'].map(duration)).toEqual([
      250, 1500, 30e3, 300e3, 7200e3,
    ]);
    for (const text of ['', 'soon', '-1s', '600h']) {
      expect(() => duration(text)).toThrow('like 500ms');
    }
  });

  it('takes a parameter for JSON only if it looks like JSON', () => {
    const texts = ['latest', '0x10', '007', 'false', '"12"', '9007199254740993', '{"a":[1]}'];
    expect(texts.map(jsonOrText)).toEqual([
      'latest',
      '0x10',
      '007',
      false,
      '12',
      9007199254740993n,
      { a: [1] },
    ]);
    expect(() => jsonOrText('{a:1}')).toThrow('is not JSON');
  });
});
