import { type Probes, probes } from '../probes.js';

const attached = /* @__PURE__ */ new Set<Probes>();

function watchWithEach(watch: (each: Probes) => () => void): () => void {
  const ends = [...attached].map(watch);
  return () => ends.forEach((end) => end());
}

/** Passes each event on to the probes of every attached meter. */
const allMeters: Probes = {
  watchConnection: (read) => watchWithEach((each) => each.watchConnection(read)),
  watchChainStream: (owner, read) => watchWithEach((each) => each.watchChainStream(owner, read)),
  timeCall: (reply$, describe) =>
    [...attached].reduce((timed$, each) => each.timeCall(timed$, describe), reply$),
  countBodies: (...bodies) => attached.forEach((each) => each.countBodies(...bodies)),
};

/** Adds one meter's probes to any others. Gives the function that takes them away. */
export function attachProbes(own: Probes): () => void {
  attached.add(own);
  probes.current = allMeters;
  return () => {
    attached.delete(own);
    if (attached.size === 0) probes.current = undefined;
  };
}
