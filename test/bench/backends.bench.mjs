// Whole processes on each back end. To set WebAssembly against another build, such as an earlier
// release, name that build's folder in GRAINBOOK_BASELINE.
import { CORES, timeGrainbook } from './decks/processes.mjs';
import { caseFile, withDeck } from './decks/stage.mjs';
import { withBackend } from './loops/machines.mjs';

const ROUNDS = 3;
const NATIVE_GAIN = 2.2;

async function bestTimes(deck) {
  const baseline = process.env.GRAINBOOK_BASELINE;
  const rivals = [['native'], ['wasm'], ...(baseline ? [['wasm', baseline]] : [])];
  const best = rivals.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, [backend, build]] of rivals.entries()) {
      const { seconds } = await withBackend(backend, () => timeGrainbook(deck, CORES, [], build));
      best[index] = Math.min(best[index], seconds);
    }
  }
  return best;
}

export default async function (report) {
  for (const name of ['scale-10', 'scale-20']) {
    const [native, wasm, baseline] = await withDeck(caseFile(name, 'options.toml'), {}, bestTimes);
    const gain = wasm / native;
    report(`${name}: native code; WebAssembly`, `${native.toFixed(2)} s; ${wasm.toFixed(2)} s`);
    const target = name === 'scale-20' ? [`${NATIVE_GAIN}×`, gain >= NATIVE_GAIN] : [];
    report(`${name}: native code is faster by`, `${gain.toFixed(2)}×`, ...target);
    if (baseline)
      report(
        `${name}: WebAssembly over the baseline's ${baseline.toFixed(2)} s`,
        `${(wasm / baseline).toFixed(2)}×`,
        '1×',
        wasm <= baseline,
      );
  }
}
