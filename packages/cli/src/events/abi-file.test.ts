import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { listEvents } from '@millrace/evm/events';
import { TRANSFER_TOPIC } from '@millrace/support';
import { afterAll, describe, expect, it } from 'vitest';
import { readAbiFile } from './abi-file.js';

const folder = mkdtempSync(join(tmpdir(), 'millrace-abi-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(contents: string | Uint8Array) {
  writeFileSync(join(folder, 'abi'), contents);
  return listEvents(readAbiFile(join(folder, 'abi')));
}

const inputs = [
  { name: 'from', type: 'address', indexed: true },
  { name: 'to', type: 'address', indexed: true },
  { name: 'value', type: 'uint256', indexed: false },
];
const TRANSFER = {
  name: 'Transfer',
  topic: TRANSFER_TOPIC,
  inputs: inputs.map(({ name, ...rest }) => ({ key: name, ...rest })),
};
const item = { type: 'event', name: 'Transfer', inputs, anonymous: false };
const abi = [{ type: 'function', name: 'name', inputs: [], outputs: [] }, item];
const SIGNATURE = 'event Transfer(address indexed from, address indexed to, uint256 value)';
const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;

const FORMS = {
  'a JSON array': json(abi),
  "Foundry's artifact": json({ abi, bytecode: { object: '0x60' }, metadata: { output: { abi } } }),
  "Hardhat's artifact": json({ _format: 'hh-sol-artifact-1', contractName: 'Token', abi }),
  "solc's metadata": json({ compiler: { version: '0.8.30' }, output: { abi } }),
  "Etherscan's reply": json({ status: '1', message: 'OK', result: JSON.stringify(abi) }),
  "the reply's result, as jq prints it": json(JSON.stringify(abi)),
  'JSON from a Markdown page': `\`\`\`json\n// The token\n${json(abi)}\`\`\`\n`,
  'one JSON item': json(item),
  'a JSON array of signatures': json([SIGNATURE]),
  'a signature': SIGNATURE,
  'a signature without its keyword': `${SIGNATURE.slice(6)}\n`,
  'lines from a script': `'function name() view returns (string)',\n  "${SIGNATURE}",\n`,
  'lines from Solidity': `# Café
    /** Emitted (as ever)
        on a move. */
    event Transfer (
      address  indexed\u00a0from , // the payer's
      address indexed to,
      uint value
    );

    error Poor(uint256 balance);`,
};

const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const utf32 = (text: string) =>
  Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)!).buffer);
const ENCODINGS = [
  (text: string) => Buffer.from(text),
  utf16,
  (text: string) => utf16(text).swap16(),
  utf32,
  (text: string) => utf32(text).swap32(),
];

it.each(Object.entries(FORMS))('reads %s, in every encoding and line ending', (_, text) => {
  for (const ending of ['\n', '\r\n', '\r']) {
    for (const encode of ENCODINGS) {
      for (const mark of ['', '\ufeff']) {
        expect(read(encode(mark + text.replaceAll('\n', ending)))).toEqual([TRANSFER]);
      }
    }
    expect(read(Buffer.from(text.replaceAll('\n', ending), 'latin1'))).toEqual([TRANSFER]);
  }
});

it('reads an artifact whose notes are in Shift JIS, where a character can end like a backslash', () => {
  const artifact = json({ notice: 'NOTE', abi }).replace('NOTE', '\x95\x5c');
  expect(read(Buffer.from(artifact, 'latin1'))).toEqual([TRANSFER]);
});

it('reads a struct that an event uses', () => {
  const [event] = read(
    'event Filled(Order order)\nstruct Order {\n address maker;\n uint size;\n}',
  );
  expect(event!.inputs).toMatchObject([{ type: 'tuple', components: [{ key: 'maker' }, {}] }]);
});

describe('a file that will not do', () => {
  it.each([
    ['', 'has no events'],
    ['[]', 'has no events'],
    [json(abi).slice(0, -20), 'is not valid JSON'],
    [json({ name: 'my-package' }), 'holds no ABI'],
    [json({ status: '0', result: 'Contract source code not verified' }), 'holds no ABI'],
    [json([{ type: 'event', name: 'Odd', inputs: [{}] }]), "Input 0 of the ABI's Odd"],
    [`${SIGNATURE}\n\nevent Odd(adress who)`, /^Line 3 of .*adress/],
    [`${SIGNATURE}\r\nevent Odd(address who\r\n${SIGNATURE}`, /^Line 2 of /],
    ['KEY=hunter2', /^Line 1 of \S+ is not a signature(?!.*hunter2)/],
    ['{"KEY":hunter2}', /is not valid JSON(?!.*hunter2)/],
  ])('is refused with its cause: %j', (contents, cause) => {
    expect(() => read(contents)).toThrow(cause);
  });

  it('is named when it is missing or a folder', () => {
    expect(() => readAbiFile(join(folder, 'none'))).toThrow('Cannot read --abi: ENOENT');
    expect(() => readAbiFile(folder)).toThrow('Cannot read --abi: EISDIR');
  });
});
