import { mainLoad, type Points } from './elastic-range.ts';
import { peakOf } from './line-fit.ts';

/** A stretch of loading in one sense. It shares its first point with the branch before it. */
export interface Branch {
  first: number;
  last: number;
  /** +1 while the strain grows, and −1 while it shrinks. */
  sense: number;
}

/** The share of the peak stress that must be shed before a turn counts as a reversal. */
const REVERSAL = 0.1;

/**
 * Splits a curve where the loading reverses. Stress and strain must both turn back, so that
 * neither noise, nor necking, nor relaxation makes a branch.
 */
export function branchesOf({ strain, stress }: Points): Branch[] {
  const shed = REVERSAL * peakOf(stress);
  const jitter = 1e-3 * peakOf(strain);
  const branches: Branch[] = [];
  const { index, start } = mainLoad({ strain, stress });
  let first = Math.max(
    0,
    strain.findIndex((value, i) => i >= start && !Number.isNaN(value + stress[i])),
  );
  let sense = Math.sign(strain[index] - strain[first]) || 1;
  let tip = first;
  for (let i = first; i < strain.length; i++) {
    if (Number.isNaN(stress[i])) continue;
    if (sense * (strain[i] - strain[tip]) >= 0) tip = i;
    else if (
      sense * (strain[tip] - strain[i]) > jitter &&
      sense * (stress[tip] - stress[i]) > shed
    ) {
      branches.push({ first, last: tip, sense });
      [first, tip, sense] = [tip, i, -sense];
    }
  }
  return [...branches, { first, last: strain.length - 1, sense }];
}

/** The measures of one hysteresis loop. */
export interface Loop {
  cycle: number;
  maxStress: number;
  minStress: number;
  stressAmplitude: number;
  meanStress: number;
  strainAmplitude: number;
  meanStrain: number;
  plasticStrainAmplitude: number;
  energy: number;
}

function rangeOf(values: Float64Array): [least: number, most: number] {
  return values.reduce<[number, number]>(
    ([least, most], value) => [value < least ? value : least, value > most ? value : most],
    [Infinity, -Infinity],
  );
}

/** Each loop runs from a tip in the sense of the first loading to the next such tip. */
export function loopsOf(points: Points): Loop[] {
  const branches = branchesOf(points);
  const loops: Loop[] = [];
  for (let b = 1; b + 1 < branches.length; b += 2) {
    const [start, turn, end] = [branches[b].first, branches[b].last, branches[b + 1].last];
    const [strain, stress] = [points.strain, points.stress].map((all) =>
      all.subarray(start, end + 1),
    );
    const travel = (from: number, to: number): number =>
      Math.abs(points.strain[to] - points.strain[from]);
    const isUnfinished =
      b + 2 === branches.length && !(travel(turn, end) > 0.9 * travel(start, turn));
    if (isUnfinished) break;

    const [minStress, maxStress] = rangeOf(stress);
    const [minStrain, maxStrain] = rangeOf(strain);
    const meanStress = (maxStress + minStress) / 2;
    const atMeanStress: number[] = [];
    let energy = 0;
    for (let i = 1; i < strain.length; i++) {
      const [before, after] = [stress[i - 1] - meanStress, stress[i] - meanStress];
      const step = strain[i] - strain[i - 1];
      energy += ((stress[i - 1] + stress[i]) / 2) * step || 0;
      if (before < 0 !== after < 0)
        atMeanStress.push(strain[i] - (step * after) / (after - before));
    }
    loops.push({
      cycle: loops.length + 1,
      maxStress,
      minStress,
      stressAmplitude: (maxStress - minStress) / 2,
      meanStress,
      strainAmplitude: (maxStrain - minStrain) / 2,
      meanStrain: (maxStrain + minStrain) / 2,
      plasticStrainAmplitude: Math.abs(atMeanStress.at(-1)! - atMeanStress[0]) / 2,
      energy,
    });
  }
  return loops;
}
