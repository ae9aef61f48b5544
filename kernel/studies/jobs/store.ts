import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { notice } from '../../base/notice.ts';
import { integer, optional } from '../../base/options.ts';
import { makeFolder, writeAtomically } from '../../results/folder/files.ts';
import { MODEL_REVISION, hashOfFiles, readLog, type Order } from './files.ts';
import { Job } from './job.ts';
import { checkModel, needsMesh, usualModel } from './models.ts';
import { Packer, hashOf } from './pack.ts';

/** A study's folder, in which each job is found by the hash of its inputs. */
export class JobStore {
  readonly folder: string;
  readonly #packer: Packer;
  #isStamped = false;

  constructor(folder: string) {
    this.folder = resolve(folder);
    this.#packer = new Packer(join(this.folder, 'arrays'));
  }

  /** A job for the options of the method that `model` names. With `place`, its run has the user's folder. */
  simulation(given: object, keeps: 'run' | 'averages', place?: Pick<Order, 'out' | 'start'>): Job {
    this.#stamp();
    const {
      threads,
      ranks,
      model: named,
      ...rest
    } = given as Pick<Order, 'threads' | 'ranks'> & {
      model?: unknown;
      mesh?: unknown;
    };
    const model = checkModel(named, 'model') ?? usualModel(rest);
    optional(integer({ min: 1 }))(ranks, 'ranks');
    if (ranks !== undefined && model !== 'simulate')
      throw new InputError("ranks needs a simulation with a mesh, and the model 'simulate'.");
    // The usual method is left unnamed, so that it has one key however it was asked for.
    const options = model === usualModel(rest) ? rest : { ...rest, model };
    const { json, obstacle } = this.#packer.pack(options, (ranks ?? 1) > 1);
    // What a function has captured cannot be seen, so no two such jobs count as the same.
    const key = hashOf(MODEL_REVISION, keeps, JSON.stringify(json), obstacle ? randomUUID() : '');
    const folder = join(this.folder, 'jobs', key);
    const order: Order = {
      key,
      task: { kind: 'simulation', options: json, arrays: this.#packer.folder },
      out: keeps === 'run' ? join(folder, 'run') : undefined,
      threads: threads ?? (needsMesh(model) ? undefined : 1),
      ranks: obstacle ? undefined : ranks,
      ...place,
    };
    return new Job(folder, order, obstacle ? { options, obstacle } : undefined);
  }

  /** A job for an options file. With `place`, its run has that folder whatever its inputs are. */
  async optionsFile(file: string, place?: { name: string; out: string }): Promise<Job> {
    const { readDeck } = await import('../../formats/exaconstit/deck.ts');
    const inputs = [...(await readDeck(file, {})).inputs].map((path) => resolve(path));
    this.#stamp();
    const key = hashOfFiles(inputs);
    const folder = join(this.folder, 'jobs', place?.name ?? key);
    const out = place ? resolve(place.out) : join(folder, 'run');
    return new Job(folder, {
      key,
      task: { kind: 'optionsFile', file: resolve(file), inputs },
      out,
    });
  }

  /** Notes the model's revision in the folder, and says so if its results are of another. */
  #stamp(): void {
    if (this.#isStamped) return;
    const file = join(this.folder, 'model-revision');
    if (readLog(file).trim() !== MODEL_REVISION) {
      if (['jobs', 'fits'].some((name) => existsSync(join(this.folder, name)))) {
        notice(
          `The results in ${this.folder} come from another revision of Grainbook's model, whose answers may differ, so its jobs are run again.`,
        );
      }
      makeFolder(this.folder);
      writeAtomically(file, [Buffer.from(`${MODEL_REVISION}\n`)], { isShared: true });
    }
    this.#isStamped = true;
  }
}
