import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openRun } from '../../kernel/formats/results/open-run.ts';
import { readMicrostructure } from '../../kernel/formats/meshes/read-mesh.ts';
import { expectClose } from '../support/close.ts';
import { collectNotices } from '../support/files.ts';
import { describePublic, publicFile } from '../support/reference.ts';

const numbersIn = (file) => readFileSync(file, 'utf8').trim().split(/\s+/).map(Number);

describePublic("other people's output", () => {
  test('a Sidre collection of three domains is one mesh', async () => {
    const { mesh } = await openRun(publicFile('blueprint', 'box_2D_r3.root'));
    expect([mesh.elementCount, mesh.vertexCount, mesh.spaceDimension]).toEqual([
      34 * 47,
      35 * 48,
      2,
    ]);
    expect([mesh.faces.interiorCount, mesh.faces.exteriorCount]).toEqual([33 * 47 + 34 * 46, 162]);
    expect(mesh.faces.attributes.filter(Boolean)).toHaveLength(162);
    expect(mesh.volume).toBeCloseTo(mesh.bounds.size[0] * mesh.bounds.size[1], 10);
  });

  test('a structured Blueprint mesh of four domains is one mesh', async () => {
    const run = await openRun(publicFile('blueprint', 'mdmesh.2x2x1.root'));
    expect([run.mesh.elementCount, run.mesh.vertexCount]).toEqual([6000, 21 * 21 * 16]);
    expect(run.mesh.faces.exteriorCount).toBe(2 * (20 * 20 + 2 * 20 * 15));
    expect(run.field('field').values[1503]).toBe(3);
  });

  test('a cube clipped into pyramids, wedges and tetrahedra keeps its volume and its fields', async () => {
    const notices = collectNotices();
    const run = await openRun(publicFile('blueprint', 'one_hex.yaml'));
    expect(run.mesh.volume).toBeCloseTo(1, 12);
    expect(run.field('color').integrate()).toBeCloseTo(0.5 ** 3 / 6, 12);
    expect(run.field('distance').at([0, 0, 0])).toBeCloseTo(1, 12);
    expect(notices()).toContain('split into tetrahedra');
  });

  test("FEPX's tutorial has its mesh, material, times and results", async () => {
    const folder = publicFile('fepx', 'tutorial_simple.sim');
    const run = await openRun(folder);
    expect([run.mesh.elementCount, run.mesh.grainCount, run.order]).toEqual([2453, 20, 2]);
    expect([run.savedSteps, run.times, run.phases[0].lattice]).toEqual([
      [0, 1, 2],
      [0, 5, 10],
      'fcc',
    ]);
    expect([...run.field('stress').values]).toEqual(
      numbersIn(`${folder}/results/elts/stress/stress.step2`),
    );
    // This file is left from a run that printed only its end, which is step 2 here.
    expectClose(
      run.field('vonMises', 2).values,
      numbersIn(`${folder}/results/elts/stress_eq/stress_eq.step1`),
      1e-6,
    );
    // The top face moves at 0.001 for a time of 10.
    expect(run.field('displacement').at([0.4, 0.6, 1])[2]).toBeCloseTo(0.01, 6);
    expect(run.averagesAt(2).deformationGradient[8]).toBeCloseTo(1.01, 4);
    const { orientations } = await readMicrostructure(`${folder}/inputs/simulation.msh`);
    const ofGrains = [...run.mesh.attributes].flatMap((grain) => [
      ...orientations.quaternions.subarray(4 * grain - 4, 4 * grain),
    ]);
    expectClose(run.field('orientation', 0).values, ofGrains, 1e-6);
  });
});
