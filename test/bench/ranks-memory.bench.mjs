import { withCube } from './decks/stage.mjs';
import { measureOnRanks } from './ranks/measure.mjs';
import { predict } from './ranks/model.mjs';

const [EDGE, RANKS] = [64, 8];
/** These reach plastic flow, and with it all that a run allocates. */
const STEPS = 4;

const most = ({ ranks }, name) => Math.max(...ranks.map((rank) => rank[name]));
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;

const onOneAndMany = (edge) =>
  withCube(edge, STEPS, async (deck) => [
    await measureOnRanks(deck, 1),
    await measureOnRanks(deck, RANKS),
  ]);

export default async (report) => {
  const [fixedAlone, fixed] = (await onOneAndMany(4)).map((run) => most(run, 'peakBytes'));
  const [alone, many] = await onOneAndMany(EDGE);
  const share = (most(alone, 'peakBytes') - fixedAlone) / RANKS;
  const held = most(many, 'peakBytes') - fixed;
  report('fixed cost of one process, and of a rank', [fixedAlone, fixed].map(megabytes).join(', '));
  report(`${EDGE}³: peak memory of one process`, megabytes(most(alone, 'peakBytes')));
  report(`${EDGE}³: of the largest of ${RANKS} ranks`, megabytes(most(many, 'peakBytes')));
  const isMet = held <= 1.5 * share && !most(many, 'hasWholeMesh');
  report('over its share, above the fixed cost', `${(held / share).toFixed(2)}×`, '1.5×', isMet);
  report(`Krylov iterations on 1 and ${RANKS}`, `${alone.krylov}, ${many.krylov}`);

  const elements = EDGE ** 3 / RANKS;
  const counted = {
    elements,
    iterations: many.krylov / STEPS,
    messages: most(many, 'messages') / many.krylov,
    bytes: most(many, 'bytes') / many.krylov,
    collectives: most(many, 'collectives') / many.krylov,
    seconds: alone.cpuSeconds / (STEPS * EDGE ** 3),
    fixedBytes: fixed,
    bytesPerElement: held / elements,
  };
  for (const [name, value] of Object.entries(counted))
    report(`for the model: ${name}`, value.toPrecision(3));
  for (const [total, ranks] of [
    [1e6, 64],
    [1e6, 1000],
    [1e7, 100],
    [1e7, 1000],
    [1e8, 1000],
  ]) {
    const { work, talk, memory } = predict(counted, total, ranks);
    report(
      `MODEL: ${total.toExponential()} elements on ${ranks} ranks`,
      `a step ${work.toPrecision(2)} s + ${talk.toPrecision(2)} s of messages, ${megabytes(memory)} a rank`,
    );
  }
};
