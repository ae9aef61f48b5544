// A model of the time and memory of many ranks, from what a few have counted. docs/scaling.md explains it.

/** Assumed: a message's latency with its handling, in s, and a rank's share of the network, in B/s. */
const LATENCY = 10e-6;
const BANDWIDTH = 0.2e9;
/** Of a box with neighbours on all sides, and of one of the eight boxes of a cube. */
const INNER = { faces: 6, neighbours: 26 };
const CORNER = { faces: 3, neighbours: 7 };
/** An aggregate has 27 nodes, and is two rows of the next level. */
const levelsOf = (elements) => 1 + Math.ceil(Math.log(elements / 18) / Math.log(27));

/**
 * `counted` is of the busiest of eight ranks: its `elements`, the Krylov `iterations` of a step, the
 * `messages`, `bytes` and `collectives` of an iteration, the `seconds` of an element and step, and its
 * memory as `fixedBytes` and `bytesPerElement`.
 */
export function predict(counted, elements, ranks) {
  const own = elements / ranks;
  const levels = levelsOf(elements) / levelsOf(8 * counted.elements);
  const messages = counted.messages * levels * (INNER.neighbours / CORNER.neighbours);
  const bytes = counted.bytes * (INNER.faces / CORNER.faces) * (own / counted.elements) ** (2 / 3);
  const latencies = messages + counted.collectives * Math.log2(ranks);
  return {
    work: counted.seconds * own,
    talk: counted.iterations * (latencies * LATENCY + bytes / BANDWIDTH),
    memory: counted.fixedBytes + counted.bytesPerElement * own,
  };
}
