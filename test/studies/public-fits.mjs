// The fits to other people's measurements, which the tests and the benchmark share. `grainbook` is
// the package, and `publicFile` gives the path of a measurement.

/** A tensile test of aluminium 6061. Its file's times give the strain rate. */
export async function aluminium({ crystal, voce, readTensileTest }, publicFile) {
  const elastic = { c11: 106.9e3, c12: 60.5e3, c44: 28.4e3 };
  return {
    parameters: { g0: [40, 200], h0: [20, 2000], gSat: [80, 400] },
    material: (p) => crystal({ lattice: 'fcc', elastic, slip: voce({ m: 0.02, ...p }) }),
    experiments: { data: await readTensileTest(publicFile('tensile', 'instron_al6061.csv')) },
  };
}

/** Lattice strains of a two-phase alloy, along and across the load: Ren et al., Nature 608, 62 (2022).
 * Above 1400 MPa the bcc lattice strains are more than the applied stress can balance. */
export async function twoPhaseAlloy(
  { crystal, voce, readLatticeStrains },
  publicFile,
  grains,
  maxStress,
) {
  const phase = (lattice, [c11, c12, c44], g0, h0) =>
    crystal({
      lattice,
      elastic: { c11, c12, c44 },
      slip: voce({ m: 0.02, g0, h0, gSat: g0 + 300 }),
    });
  const experiment = async (name) => ({
    data: await readLatticeStrains(publicFile('lattice-strain', 'AM-HEA', name)),
    ...{ rate: 2e-4, maxStress, maxStrain: 0.05, steps: 30 },
  });
  return {
    parameters: {
      fccG0: [200, 900],
      fccH0: [50, 5000],
      bccG0: [300, 2500],
    },
    material: (p) => [
      phase('fcc', [243.5e3, 170.3e3, 124.2e3], p.fccG0, p.fccH0),
      phase('bcc', [285.3e3, 262.1e3, 131.8e3], p.bccG0, 1000),
    ],
    phases: Array.from({ length: grains }, (_, grain) => (grain % 3 === 2 ? 2 : 1)),
    experiments: [await experiment('LD_exp.dat'), await experiment('TD_exp.dat')],
  };
}
