// Reads the file of `--abi`, in any of the forms in which people have an ABI at hand. Errors never
// quote the file, since one that was given by mistake may hold a key.
import { invalidArgument } from '@millrace/core/internal';
import { type EventsAbi, listEvents } from '@millrace/evm/events';
import { readTextFile } from '../text-file.js';

/** Where Foundry, Hardhat and Truffle, solc's metadata, and Etherscan's reply keep the ABI. */
const WRAPPERS = ['abi', 'output', 'result'];
const COMMENT = /\/\*[^]*?\*\/|(\/\/|#|```).*/g;
/** A comment or a Markdown fence on a line of its own, which is never within a JSON string. */
const REMARK_LINE = /^[ \t]*(\/\/|#|```).*/gm;
/** In East Asian code pages, the second byte of a character can be that of a backslash. */
const DOUBLE_BYTE = /[\x81-\xfe][\x40-\xfe]/g;
const NOT_AN_EVENT = /^(function|error|constructor|fallback|receive)\b/;

const looksLikeJson = (text: string): boolean => /^\s*([[{]|"\s*\[)/.test(text);

/** If the text is not JSON as it stands, it may be once its double-byte characters are masked. */
function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return JSON.parse(json.replace(DOUBLE_BYTE, '??'));
  }
}

/** Finds the ABI in a JSON value, however deeply a tool has wrapped it. */
function unwrap(value: unknown): EventsAbi | undefined {
  if (Array.isArray(value)) return value as EventsAbi;
  // Some tools keep the ABI as a string of JSON.
  if (typeof value === 'string') return looksLikeJson(value) ? unwrap(parse(value)) : undefined;
  const members = Object(value) as Record<string, unknown>;
  if (members.type === 'event') return [members];
  const wrapper = WRAPPERS.find((name) => name in members);
  return wrapper === undefined ? undefined : unwrap(members[wrapper]);
}

function readJson(path: string, text: string): EventsAbi {
  let abi: EventsAbi | undefined;
  try {
    abi = unwrap(text.trim());
  } catch (error) {
    // The parser's message ends with a quotation of the text around the fault, which is cut off.
    const reason = (error as Error).message.replace(/, (\.\.\.)?".*/s, '');
    throw invalidArgument(`${path} is not valid JSON: ${reason}`);
  }
  if (abi) return abi;
  throw invalidArgument(
    `${path} holds no ABI`,
    'Give a JSON array, or an artifact with one under "abi".',
  );
}

interface Declaration {
  /** The number of its first line. */
  readonly line: number;
  text: string;
}

function hasOpenBracket(text: string): boolean {
  const opening = text.match(/[({]/g) ?? [];
  const closing = text.match(/[)}]/g) ?? [];
  return opening.length > closing.length;
}

/** A declaration is a line, or goes on until its brackets close, as in Solidity source. */
function splitDeclarations(source: string): Declaration[] {
  // Comments keep their line breaks, so that errors name the right lines.
  const withoutComments = source.replace(COMMENT, (comment) => comment.replace(/[^\n]/g, ' '));
  const declarations: Declaration[] = [];
  for (const [index, text] of withoutComments.split('\n').entries()) {
    const last = declarations.at(-1);
    if (last && hasOpenBracket(last.text)) last.text += ` ${text}`;
    else if (text.trim()) declarations.push({ line: index + 1, text });
  }
  return declarations;
}

/** Spells a signature as the ABI parser wants it, without what was copied along from source code. */
export function tidySignature(text: string): string {
  const unquoted = text.replace(/^[\s'"`]+|[\s'"`,;]+$/g, '');
  const singleSpaced = unquoted.replace(/\s+/g, ' ');
  const signature = singleSpaced.replace(/ ?\( ?/g, '(').replace(/ ([),])/g, '$1');
  const lacksKeyword = /^[\w$]+\(/.test(signature) && !NOT_AN_EVENT.test(signature);
  return lacksKeyword ? `event ${signature}` : signature;
}

function readSignatures(path: string, source: string): EventsAbi {
  const declarations = splitDeclarations(source)
    .map(({ line, text }) => ({ line, text: tidySignature(text) }))
    .filter(({ text }) => !NOT_AN_EVENT.test(text));
  const signatures = declarations.map(({ text }) => text);
  const structs = signatures.filter((text) => text.startsWith('struct '));
  for (const { line, text } of declarations) {
    const place = `Line ${line} of ${path}`;
    if (structs.includes(text)) continue;
    if (!text.startsWith('event ')) {
      const example = 'event Transfer(address indexed from, address indexed to, uint256 value)';
      throw invalidArgument(`${place} is not a signature`, `One is like: ${example}`);
    }
    // Each event is read by itself here, so that an error can name its line.
    countEvents(place, [...structs, text]);
  }
  return signatures;
}

/** Throws an error that begins with `place` if the ABI cannot be read. */
function countEvents(place: string, abi: EventsAbi): number {
  try {
    return listEvents(abi).length;
  } catch (error) {
    throw invalidArgument(`${place}: ${(error as Error).message}`);
  }
}

/** Reads a JSON array, a compiler's artifact, or lines of signatures. */
export function readAbiFile(path: string): EventsAbi {
  const text = readTextFile('--abi', path);
  const bare = text.replace(REMARK_LINE, '');
  const abi = looksLikeJson(bare) ? readJson(path, bare) : readSignatures(path, text);
  if (countEvents(path, abi) > 0) return abi;
  throw invalidArgument(`${path} has no events`, "For a proxy, give its implementation's ABI.");
}
