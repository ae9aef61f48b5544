import { FaceTags, type Draft } from '../draft.ts';
import { entry } from '../lists.ts';
import type { GmshElements, GmshModel } from './model.ts';

const ENTITY_NOUNS = ['point', 'curve', 'surface'];

/**
 * The attribute of each region: its physical group, or 0. Of several, the smallest group is taken,
 * since the others tend to be collections such as "all". Those remain as sets.
 */
function attributesOf({ regions, regionIndices, count }: GmshElements): number[] {
  const sizes = new Map<number, number>();
  if (regions.some(({ physicals }) => physicals.length > 1)) {
    for (let element = 0; element < count; element++) {
      for (const tag of regions[regionIndices.data[element]].physicals)
        sizes.set(tag, (sizes.get(tag) ?? 0) + 1);
    }
  }
  return regions.map(
    ({ physicals }) => physicals.toSorted((a, b) => sizes.get(a)! - sizes.get(b)!)[0] ?? 0,
  );
}

/**
 * For each region, the names of its groups. One with no name needs one unless it is the attribute.
 */
function setNames(model: GmshModel, dimension: number, attributes: number[]): string[][] {
  const { regions } = model.elements[dimension];
  const hidden = new Set(
    regions.flatMap(({ physicals }, at) => physicals.filter((tag) => tag !== attributes[at])),
  );
  return regions.map(({ physicals }) =>
    physicals.flatMap(
      (tag) => model.names[dimension].get(tag) ?? (hidden.has(tag) ? `physical ${tag}` : []),
    ),
  );
}

/** Grains are physical groups. Elements in none take the number of their entity, after those. */
export function grainsAndSets(
  model: GmshModel,
  dimension: number,
): Pick<Draft, 'attributes' | 'elementSets'> {
  const elements = model.elements[dimension];
  const physical = attributesOf(elements);
  const largest = physical.reduce((a, b) => Math.max(a, b), 0);
  const grains = elements.regions.map(
    ({ entity }, at) => physical[at] || largest + Math.max(1, entity),
  );
  const elementSets = new Map(
    [...model.names[dimension].values()].map((name) => [name, [] as number[]]),
  );
  const sets = setNames(model, dimension, physical).map((names) =>
    names.map((name) => entry(elementSets, name, () => [])),
  );
  const regions = elements.regionIndices.values();
  regions.forEach((region, element) => {
    for (const set of sets[region]) set.push(element);
  });
  return {
    attributes: regions.map((region) => grains[region]),
    elementSets: [...elementSets].filter(([, set]) => set.length > 0),
  };
}

/** Faces take the number and the name of their physical group, or else the name of their entity. */
export function taggedFaces(
  model: GmshModel,
  dimension: number,
  withAttributes: boolean,
): FaceTags {
  const faces = model.elements[dimension];
  const attributes = attributesOf(faces);
  const tags = setNames(model, dimension, attributes).map((names, at): (string | number)[] => {
    const { entity } = faces.regions[at];
    if (attributes[at] === 0) return entity > 0 ? [`${ENTITY_NOUNS[dimension]} ${entity}`] : [];
    return withAttributes ? [attributes[at], ...names] : names;
  });
  const tagged = new FaceTags();
  for (let face = 0; face < faces.count; face++) {
    for (const tag of tags[faces.regionIndices.data[face]]) tagged.add(tag, faces.corners(face));
  }
  return tagged;
}

/** Physical points and curves, below the dimension of the faces, become sets of vertices. */
export function vertexSetsOf(model: GmshModel, faceDimension: number): Map<string, number[]> {
  const sets = new Map<string, number[]>();
  model.elements.slice(0, Math.max(0, faceDimension)).forEach((cells, dimension) => {
    for (let cell = 0; cell < cells.count; cell++) {
      for (const tag of cells.regions[cells.regionIndices.data[cell]].physicals) {
        const name =
          model.names[dimension].get(tag) ?? `physical ${ENTITY_NOUNS[dimension]} ${tag}`;
        entry(sets, name, () => []).push(...cells.corners(cell));
      }
    }
  });
  return sets;
}
