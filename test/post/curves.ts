// Synthetic tensile curves with known properties.
import { seededRandom } from '../../kernel/base/random.ts';

/** Ramberg and Osgood's curve, whose 0.2 % yield strength is `yieldStrength` exactly. */
export function rambergOsgood({
  modulus = 70e3,
  yieldStrength = 250,
  n = 12,
  peak = 330,
  points = 200,
  noise = 0,
  toe = 0,
  seed = 1,
} = {}) {
  const { normal } = seededRandom(seed);
  const exact = Array.from({ length: points }, (_, i) => (peak * i) / (points - 1));
  const slack = (s: number) => toe * (1 - Math.max(0, 1 - (8 * s) / yieldStrength) ** 2);
  return {
    strain: exact.map(
      (s) => s / modulus + 0.002 * (s / yieldStrength) ** n + slack(s) + 1e-5 * noise * normal(),
    ),
    stress: exact.map((s) => s + 0.3 * noise * normal()),
  };
}

/** An elastic, perfectly plastic solid (E = 100 GPa) taken through the strains `tips`. */
export function cycled(tips: number[], strength: number, step = 1e-4) {
  const [strain, stress] = [[0], [0]];
  for (const tip of tips) {
    const [start, count] = [strain.at(-1), Math.round(Math.abs(tip - strain.at(-1)) / step)];
    for (let i = 1; i <= count; i++) {
      const trial = stress.at(-1) + (1e5 * (tip - start)) / count;
      stress.push(Math.max(-strength, Math.min(strength, trial)));
      strain.push(start + ((tip - start) * i) / count);
    }
  }
  return { strain, stress };
}
