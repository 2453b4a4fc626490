export type { CloseEntry, FrameEntry, HttpEntry, RecordingEntry } from './entries.js';
export { parseRecording, readRecording, type ReadRecordingOptions } from './read.js';
export { createRecorder, type Recorder, type RecorderOptions } from './recorder.js';
export { type Replay, type ReplayOptions, startReplay } from './replay.js';
