/** The first cell of the notebook in which the view is tested. */
export const SET_UP = `
const square = Mesh.rectangle({ cells: [4, 4] });
const ramp = Field.project(square, { name: 'ramp', unit: 'K' }, ([x]) => x);
const cube = Mesh.box({ cells: [2, 2, 2], grains: [1, 2, 1, 2, 1, 2, 1, 2] });
// [001] and [111] along z.
const orientations = Orientations.fromQuaternions([[1, 0, 0, 0], [0.8880738, 0.3250576, -0.3250576, 0]]);
const material = crystal({ lattice: 'fcc', elastic: { c11: 168e3, c12: 121e3, c44: 75e3 },
  slip: voce({ m: 0.05, h0: 400, g0: 17, gSat: 122 }) });
const test = (steps: number) => ({ mesh: cube, material, orientations, threads: 1,
  loading: uniaxial({ rate: 1e-3, strain: 0.01, steps }) });
const run = await simulate({ ...test(4), progress: false });
const small = { height: 260, subdivision: 2, axes: false, edges: false };
const front = { ...small, camera: { azimuth: -90, elevation: 0 } };
`;
