import { intList } from '../lists.ts';
import type { GmshModel } from './model.ts';

const DIMENSIONS = [0, 1, 2, 3];

function readEntityLists(model: GmshModel, isPartitioned: boolean): void {
  const { input } = model;
  DIMENSIONS.map(() => input.count('entities')).forEach((count, dimension) => {
    for (let left = count; left > 0; left--) {
      const entity = input.int('an entity');
      let parentDimension = dimension;
      if (isPartitioned) {
        parentDimension = input.int('a dimension');
        model.parents[dimension].set(entity, input.int('an entity'));
        input.ints('partitions');
      }
      input.skipDoubles(dimension === 0 ? 3 : 6, 'a coordinate');
      const physicals = input.ints('physical tags').map(Math.abs);
      if (dimension > 0) input.ints('bounding entities');
      // The seams between partitions carry the groups of the entity that they cut.
      model.physicals[dimension].set(entity, parentDimension === dimension ? physicals : []);
      if (parentDimension !== dimension) model.parents[dimension].set(entity, 0);
    }
  });
}

function readEntities(model: GmshModel): void {
  model.input.beginData();
  readEntityLists(model, false);
}

function readPartitionedEntities(model: GmshModel): void {
  const { input } = model;
  input.beginData();
  input.count('partitions');
  for (let left = 2 * input.count('ghost entities'); left > 0; left--) input.int('a ghost entity');
  readEntityLists(model, true);
}

/** Reads the head of $Nodes or $Elements, and has `readBlock` read each block and count it. */
function readBlocks({ input }: GmshModel, things: string, readBlock: () => number): void {
  input.beginData();
  const blocks = input.count('blocks');
  const total = input.count(things);
  input.size('the least tag');
  input.size('the greatest tag');
  let found = 0;
  for (let block = 0; block < blocks; block++) found += readBlock();
  if (found !== total) input.fail(`the section claims ${total} ${things}, but holds ${found}.`);
}

function readNodes(model: GmshModel): void {
  const { input } = model;
  readBlocks(model, 'nodes', () => {
    const dimension = input.int('a dimension');
    input.int('an entity');
    const parameters = input.int('0 or 1') ? dimension : 0;
    const numbers = intList();
    for (let left = input.count('nodes'); left > 0; left--)
      numbers.push(input.size('a node number'));
    for (let node = 0; node < numbers.length; node++) {
      model.readNode(numbers.data[node]);
      input.skipDoubles(parameters, 'a parametric coordinate');
    }
    return numbers.length;
  });
}

function readElements(model: GmshModel): void {
  const { input } = model;
  readBlocks(model, 'elements', () => {
    input.int('a dimension');
    const entity = input.int('an entity');
    const layout = model.layout(input.int('an element type'));
    const count = input.count('elements');
    const { dimension } = layout;
    const region = model.elements[dimension].regionIndex(
      model.parents[dimension].get(entity) ?? entity,
      model.physicals[dimension].get(entity) ?? [],
    );
    for (let i = 0; i < count; i++)
      model.readElement(input.size('an element number'), layout, region);
    return count;
  });
}

function readPeriodic(model: GmshModel): void {
  const { input } = model;
  input.beginData();
  for (let links = input.count('periodic links'); links > 0; links--) {
    for (let i = 0; i < 3; i++) input.int('a dimension and two entities');
    input.skipDoubles(input.count('entries of a transformation'), 'a number');
    for (let pairs = input.count('pairs of nodes'); pairs > 0; pairs--) {
      model.addPeriodicPair(input.size('a node number'), input.size('a node number'));
    }
  }
}

export const VERSION_4_SECTIONS = new Map([
  ['Entities', readEntities],
  ['PartitionedEntities', readPartitionedEntities],
  ['Nodes', readNodes],
  ['Elements', readElements],
  ['Periodic', readPeriodic],
]);
