import { parseJson, parseJsonVerbatim } from '@millrace/core';
import * as c from '@millrace/core/codecs';
/** Nearly all traffic: `[chanId,[a,b,c],sequence]`. One match checks it and takes it apart. */
const BOOK_UPDATE = /^\[([1-9]\d{0,14}),\[((?:0|[1-9]\d*)(?:\.\d+)?),((?:0|[1-9]\d*)(?:\.\d+)?),(-?(?:0|[1-9]\d*)(?:\.\d+)?)\](?:,([1-9]\d{0,14}))?\]$/;
const LEADING_CHANNEL = /^\[(\d{1,15}),/;
function dataFrame(chanId, label, body, sequence) {
    const position = typeof sequence === 'string' ? Number(sequence) : NaN;
    const known = Number.isSafeInteger(position) ? position : undefined;
    return { event: undefined, chanId, label, body, sequence: known };
}
/** Reads by position from the front, since arrays may gain trailing fields. */
function readArray(items) {
    const [id, second, third, fourth] = items;
    const chanId = c.integer.read(id);
    if (typeof second !== 'string')
        return dataFrame(chanId, undefined, second, third);
    if (second === 'hb')
        return dataFrame(chanId, second, undefined, third);
    return dataFrame(chanId, second, third, fourth);
}
export function parseFrame(text) {
    const update = BOOK_UPDATE.exec(text);
    if (update) {
        return dataFrame(Number(update[1]), undefined, [update[2], update[3], update[4]], update[5]);
    }
    if (!text.trimStart().startsWith('[')) {
        const frame = parseJson(text);
        const isEvent = c.isObject(frame) && typeof frame.event === 'string';
        return isEvent ? frame : c.reject('an event or an array', frame);
    }
    try {
        return readArray(parseJsonVerbatim(text));
    }
    catch (error) {
        // Passed on without a body, a damaged frame tells its channel that something is missing.
        const chanId = LEADING_CHANNEL.exec(text)?.[1];
        if (chanId === undefined)
            throw error;
        return dataFrame(Number(chanId));
    }
}
/** A snapshot is a list of rows, which may be empty. An update is one row. */
export function isSnapshot(body) {
    return Array.isArray(body) && (!body.length || Array.isArray(body[0]));
}
