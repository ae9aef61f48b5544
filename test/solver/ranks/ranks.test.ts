import { describe, expect, test } from 'vitest';
import { readRows, expectRowsClose } from '../../exaconstit/support.ts';
import { runsAllTests } from '../../support/extent.ts';
import { collectNotices } from '../../support/files.ts';
import { hasOpenMpi, onRanks } from '../../support/ranks.ts';
import { fixture } from '../../support/reference.ts';
import { outcomes, refused, solved } from './cases.mjs';

const QUICK = [
  'hexahedra with B-bar',
  'quadratic tetrahedra',
  'a periodic cell with a pore, in shear',
  'two separate blocks',
  'a pressure that follows',
  'a step that fails at one point',
  'a point that always fails',
  'a missing face',
];
const ALL = Object.keys({ ...solved, ...refused });
/** These name places by the whole mesh's numbers, or are not on a grid. */
const BUILT = /cylinder|fewer cells|node sets|domains/;

/** Launches are costly, so each takes some small cases and some reference cases. */
const LAUNCHES = [
  { count: 3, names: QUICK, decks: ['fcc-refined-box'] },
  { count: 3, names: ALL.filter((name) => !QUICK.includes(name)), decks: [], isSlow: true },
  { count: 2, names: [], decks: ['hex-order-2'], isSlow: true },
  { count: 5, names: [], decks: ['tet-linear'], isSlow: true },
];

describe.each(LAUNCHES)('on $count ranks', ({ count, names, decks, isSlow }) => {
  let launched;
  const launch = () =>
    (launched ??= onRanks(
      count,
      async (_, load, { names, files }) => {
        const { outcomes, deckStresses } = await load('../../test/solver/ranks/cases.mjs');
        // Notices are of no interest here.
        process.stderr.write = () => true;
        return { outcomes: await outcomes(names), stresses: await deckStresses(files) };
      },
      {
        input: { names, files: decks.map((name) => fixture('cases', name, 'options.toml')) },
        mpi: count === 2 && hasOpenMpi ? 'openmpi' : 'mpich',
      },
    ));
  const check = test.runIf(runsAllTests || !isSlow);

  check.each(decks)("%s has ExaConstit's stresses", async (name) => {
    const [{ stresses }] = await launch();
    const expected = readRows(fixture('cases', name, 'expected', 'avg_stress.txt'));
    expectRowsClose(stresses[decks.indexOf(name)], expected, 2e-5);
  });

  check.each(names)('%s: as on one', async (name) => {
    const [found, ...others] = (await launch()).map((rank) => rank.outcomes[name]);
    for (const other of others) expect(other).toEqual(found);
    collectNotices();
    const expected = (await outcomes([name]))[name];
    expect('message' in expected).toBe(name in refused);
    if (name in refused) return expect(found).toEqual(expected);
    expect(found.isBuilt).toBe(BUILT.test(name));
    const rowsOf = ({ averages }, key) =>
      averages.map((step) =>
        step[key].map((x, i) => (key === 'deformationGradient' && i % 4 === 0 ? x - 1 : x)),
      );
    for (const key of Object.keys(expected.averages[0])) {
      const [ours, theirs] = [rowsOf(found, key), rowsOf(expected, key)];
      if (key.endsWith('Iterations')) continue;
      if (theirs.flat().some(Boolean)) expectRowsClose(ours, theirs, 1e-5);
      else expect(ours).toEqual(theirs);
    }
    const [ours, theirs] = [found, expected].map((outcome) =>
      rowsOf(outcome, 'krylovIterations').reduce((sum, [iterations]) => sum + iterations, 0),
    );
    // A few dozen nodes have so few aggregates that it matters where the cuts fall.
    expect(ours).toBeLessThan(1.3 * theirs + 20);
  });
});
