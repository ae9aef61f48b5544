/** The coefficient of thermal expansion as a polynomial in T − reference. */
export interface Expansion {
  reference: number;
  /** For each power from zero, a symmetric tensor of the crystal frame. */
  coefficients: number[][];
}

/** ∫ α dT, which is the logarithmic strain of free expansion. */
export function thermalStrain(
  { reference, coefficients }: Expansion,
  from: number,
  to: number,
): number[] {
  const strain = [0, 0, 0, 0, 0, 0];
  coefficients.forEach((tensor, power) => {
    const integral =
      ((to - reference) ** (power + 1) - (from - reference) ** (power + 1)) / (power + 1);
    for (let i = 0; i < 6; i++) strain[i] += integral * tensor[i];
  });
  return strain;
}
