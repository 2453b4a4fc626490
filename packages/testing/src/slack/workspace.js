import { Subject } from 'rxjs';
const MAX_TEXT_LENGTH = 40_000;
const withIds = (prefix, names) => names.map((name, index) => ({ id: prefix + String(index + 1).padStart(8, '0'), name }));
export function createWorkspace(options) {
    const { count, perMs } = options.postRate ?? { count: 4, perMs: 3000 };
    const channels = withIds('C', options.channels ?? ['general', 'alerts']);
    const messages = [];
    const messages$ = new Subject();
    const postedAt = new Map();
    return {
        ...{ channels, messages, messages$ },
        users: withIds('U', options.users ?? ['operator', 'auditor']),
        homeChannel: channels[0]?.id ?? '',
        secondsToWait(channel) {
            const now = Date.now();
            const recent = (postedAt.get(channel) ?? []).filter((time) => time > now - perMs);
            if (recent.length >= count)
                return Math.ceil(((recent[0] ?? now) + perMs - now) / 1000);
            postedAt.set(channel, [...recent, now]);
            return 0;
        },
        post(via, channel, { token, ...fields }) {
            const ts = `${Math.floor(Date.now() / 1000)}.${String(messages.length + 1).padStart(6, '0')}`;
            const text = typeof fields.text === 'string' ? fields.text.slice(0, MAX_TEXT_LENGTH) : '';
            const message = { ...fields, via, channel, ts, text };
            messages.push(message);
            messages$.next(message);
            return message;
        },
    };
}
