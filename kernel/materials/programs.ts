// Which programs the materials need.
import { coreProgram, programOfFile, type Program } from '../compute/program.ts';
import { crystal, type CrystalOptions } from './crystal.ts';
import type { Law } from './material.ts';
import { phenopowerlaw } from './phenopowerlaw.ts';
import { preset, type PresetName } from './presets.ts';
import { crystalProgram, type CrystalRecipe } from './slip/program.ts';
import type { SlipLaw } from './slip-law.ts';

export const programOf = ({ crystal, kind }: Law, isLagged: boolean): Program =>
  crystal?.program(isLagged) ??
  programOfFile(kind === 'viscoplastic' ? 'laws/viscoplastic' : 'laws/solids');

export const selfConsistentProgram = (): Program => programOfFile('self-consistent');
export const spectralProgram = (): Program => programOfFile('spectral/spectral');

/** The inverse of `program.recipe`. */
export const programFrom = (recipe: { name: string; file?: string }): Program =>
  recipe.file ? programOfFile(recipe.file) : crystalProgram(recipe as CrystalRecipe);

/** Those of the simpler presets and of ExaConstit's and DAMASK's models, the commonest first, which are compiled beforehand. */
export function usualPrograms(): Program[] {
  const presets: PresetName[] = ['copper', 'inconel625', 'ferrite', 'titanium'];
  const [voce, kocksMecking, , titanium] = presets.map((name) => preset(name).parameters);
  const { c1, g0, s } = (kocksMecking.slip as SlipLaw).parameters as Record<string, number>;
  const byFamily = { c1: [c1, c1, c1, c1], g0: [g0, g0, g0, g0], s: [s, s, s, s] };
  const hardened = (voce.slip as SlipLaw).with({ parameters: { gInitial: 1 } });
  const lawOf = ({ lattice, cOverA, elastic }: Record<string, unknown>, slip?: unknown): Law =>
    crystal({ lattice, cOverA, elastic, slip } as never).law;
  const bcc = { ...voce, lattice: 'bcc' };
  const decks = [
    ...[voce, bcc].flatMap((lattice) => [
      lawOf(lattice, hardened),
      lawOf(lattice, kocksMecking.slip),
    ]),
    lawOf(titanium, (kocksMecking.slip as SlipLaw).with({ parameters: byFamily })),
  ];
  const alike = crystal({
    ...({ lattice: 'fcc', elastic: voce.elastic } as CrystalOptions),
    slip: phenopowerlaw({ gammaDot0: 1, n: 20, g0: 1, gSat: 2, h0: 1, a: 1 }),
    slipBySystem: false,
  });
  const programs = [
    coreProgram(),
    ...[...presets.map((name) => preset(name).law), lawOf(voce), alike.law].map((law) =>
      programOf(law, false),
    ),
    ...decks.map((law) => programOf(law, true)),
    programOfFile('laws/solids'),
    selfConsistentProgram(),
    spectralProgram(),
  ];
  return [...new Map(programs.map((program) => [program.key, program])).values()];
}
