// The options of a simulation as JSON, which another process can run and whose hash names the job.
import { createHash } from 'node:crypto';
import { existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Orientations } from '../../crystal/orientations.ts';
import { Material } from '../../materials/material.ts';
import * as makers from '../../materials/public.ts';
import { SlipLaw, type LawData } from '../../materials/slip-law.ts';
import type { CellGrains, MeshRecipe } from '../../mesh/generators/recipe.ts';
import { Mesh } from '../../mesh/mesh.ts';
import { makeFolder, readBytes, writeAtomically } from '../../results/folder/files.ts';
import { Load } from '../../solver/loads/load.ts';
import { boundingPlane } from '../../solver/loads/region.ts';
import { isReady, ready } from '../../solver/loads/stage.ts';
import { torsion, type TorsionOptions } from '../../solver/loads/torsion.ts';

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** A value that JSON lacks: `$` names its kind, and `from` is what it is made of. */
type Tagged = { $: string; from: Json };

const ARRAY_TYPES = { Float64Array, Float32Array, Int32Array, Uint32Array, Uint8Array };

export function hashOf(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest('hex').slice(0, 20);
}

function makerOf({ law, parameters }: Material): string {
  if ('lattice' in parameters) return 'crystal';
  if (law.kind !== 'host') return law.kind;
  return 'library' in parameters ? 'umat' : 'userMaterial';
}

/** The options that make a material again. A preset's parameters also cite their source. */
export const optionsOf = ({ parameters }: Material): Record<string, unknown> =>
  Object.fromEntries(Object.entries(parameters).filter(([name]) => name !== 'source'));

export interface Packed {
  json: Json;
  /** The place of the first thing that cannot leave this process, such as a function. */
  obstacle?: string;
}

/** Packs options. Large arrays go into `folder` under their hashes, so that jobs share them. */
export class Packer {
  readonly #known = new WeakMap<object, Json>();

  constructor(readonly folder: string) {}

  /** For ranks, a mesh goes as its recipe if it has one, so that none has to build it. */
  pack(options: object, isForRanks = false): Packed {
    const { mesh } = options as { mesh?: unknown };
    let obstacle: string | undefined;
    const visit = (value: unknown, place: string): Json => {
      const tag = ($: string, from: unknown): Tagged => ({ $, from: visit(from, place) });
      if (typeof value === 'number')
        return Number.isFinite(value) ? value : tag('number', `${value}`);
      if (value === undefined) return tag('undefined', null);
      if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
      if (isReady(value)) return tag('readySteps', [...(value as number[])]);
      if (Array.isArray(value)) return value.map((item, i) => visit(item, `${place}[${i}]`));
      if (value instanceof Mesh && value.recipe && isForRanks) return tag('recipe', value.recipe);
      if (value instanceof Mesh) {
        if (!this.#known.has(value)) this.#known.set(value, tag('mesh', value.asData()));
        return this.#known.get(value)!;
      }
      if (value instanceof Orientations && value.weights) {
        return tag('weighted', [value.weighted(), value.weights]);
      }
      if (value instanceof Orientations) return tag('orientations', value.quaternions);
      if (ArrayBuffer.isView(value)) {
        const type = value.constructor.name;
        if (type in ARRAY_TYPES) return tag('array', [type, this.#store(value)]);
        return visit(Array.from(value as Int16Array), place);
      }
      if (value instanceof Material) {
        const { library } = value.parameters;
        if (typeof library !== 'string') return tag('made', [makerOf(value), optionsOf(value)]);
        const parameters = { ...value.parameters, library: resolve(library) };
        return tag('made', [makerOf(value), parameters, hashOf(readBytes(library))]);
      }
      if (value instanceof SlipLaw) {
        const { builtIn, data } = value;
        if (builtIn) return tag('made', [builtIn.maker, builtIn.options]);
        // Where a law was written would give the same job another name each time that its cell is run.
        const sources = data.graph.sources.map(({ name, text }) => ({ name, text }));
        return tag('slipLaw', { ...data, graph: { ...data.graph, sources } });
      }
      if (value instanceof Load) {
        if (value.action.kind === 'mean') return tag('meanLoad', value.action);
        if (value.recipe) return tag('load', value.recipe);
      }
      if (typeof value === 'function' && 'recipe' in value) return tag('function', value.recipe);
      if (typeof value === 'function' && place.endsWith('.loads') && mesh instanceof Mesh) {
        return visit(value(mesh), place);
      }
      const parent = Object.getPrototypeOf(value);
      if (typeof value !== 'object' || (parent && Object.getPrototypeOf(parent))) {
        obstacle ??= place.slice(1);
        return null;
      }
      const entries = Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([key, item]): [string, Json] => [key, visit(item, `${place}.${key}`)]);
      return '$' in value ? { $: 'entries', from: entries } : Object.fromEntries(entries);
    };
    const json = visit({ ...options }, '');
    return { json, obstacle };
  }

  #store(array: ArrayBufferView): string {
    const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
    const name = hashOf(bytes);
    if (!existsSync(join(this.folder, name))) {
      makeFolder(this.folder);
      writeAtomically(join(this.folder, name), [bytes], { isShared: true });
    }
    return name;
  }
}

type Maker = (...args: unknown[]) => unknown;

/** What makes again those of Grainbook's own functions that have a `recipe`. */
const FUNCTION_MAKERS = {
  boundingPlane,
  torsion: (options: TorsionOptions) => torsion(options).loads,
} as Record<string, Maker>;

/** The grains of a grid's cells, of which a rank reads only its own rows. */
function grainsInFile(path: string): CellGrains {
  const size = Int32Array.BYTES_PER_ELEMENT;
  const file = openSync(path, 'r');
  return {
    length: fstatSync(file).size / size,
    subarray(start, end) {
      const grains = new Int32Array(end - start);
      for (let done = 0, count = 1; count > 0; done += count)
        count = readSync(
          file,
          grains,
          done,
          Math.min(grains.byteLength - done, 2 ** 30),
          start * size + done,
        );
      return grains;
    },
  };
}

function meshFrom({ $, from }: Tagged, folder: string): Mesh {
  if ($ === 'mesh') return new Mesh(unpack(from, folder) as never);
  const { grains, ...rest } = from as { grains?: Tagged };
  const [, file] = grains?.$ === 'array' ? (grains.from as string[]) : [];
  return Mesh.fromRecipe({
    ...(unpack(rest, folder) as MeshRecipe),
    grains: file
      ? grainsInFile(join(folder, file))
      : ((unpack(grains ?? null, folder) as never) ?? undefined),
  });
}

/** The jobs that one process runs in turn mostly share their mesh. */
let lastMesh: { text: string; mesh: Mesh } | undefined;

/** The inverse of `Packer.pack`, with the arrays read from `folder`. */
export function unpack(json: Json, folder: string): unknown {
  if (Array.isArray(json)) return json.map((item) => unpack(item, folder));
  if (typeof json !== 'object' || json === null) return json;
  if (!('$' in json)) {
    return Object.fromEntries(Object.entries(json).map(([key, x]) => [key, unpack(x, folder)]));
  }
  if (json.$ === 'mesh' || json.$ === 'recipe') {
    const text = JSON.stringify(json);
    if (lastMesh?.text !== text) lastMesh = { text, mesh: meshFrom(json as Tagged, folder) };
    return lastMesh.mesh;
  }
  const from = unpack(json.from, folder);
  const [name, ...rest] = Array.isArray(from) ? from : [];
  switch (json.$) {
    case 'number':
      return Number(from);
    case 'readySteps':
      return ready(from as number[]);
    case 'entries':
      return Object.fromEntries(from as [string, unknown][]);
    case 'array': {
      const { buffer } = new Uint8Array(readBytes(join(folder, rest[0])));
      return new ARRAY_TYPES[name as 'Float64Array'](buffer);
    }
    case 'orientations':
      return Orientations.fromQuaternions(from as Float64Array);
    case 'weighted':
      return (name as Orientations).weighted(rest[0]);
    case 'made':
      return (makers as unknown as Record<string, Maker>)[name](rest[0]);
    case 'slipLaw':
      return new SlipLaw(from as LawData);
    case 'function':
      return FUNCTION_MAKERS[name](...rest);
    case 'meanLoad':
      return new Load('Load.mean', from as Load['action']);
    case 'load':
      return (Load as unknown as Record<string, Maker>)[name](...rest);
    default:
      return undefined;
  }
}
