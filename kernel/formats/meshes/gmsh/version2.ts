import type { Layout } from '../layout.ts';
import type { GmshModel } from './model.ts';

function readNodes(model: GmshModel): void {
  const { input } = model;
  const count = input.scanner.count('nodes', 0);
  input.beginData();
  for (let node = 0; node < count; node++) model.readNode(input.int(`one of ${count} nodes`));
}

/** An element of several physical groups is listed once for each, one after the other. */
function acceptRepeat(model: GmshModel, layout: Layout, physical: number): boolean {
  const { input } = model;
  const elements = model.elements[layout.dimension];
  const last = elements.count - 1;
  if (elements.layouts[last] !== layout) return false;
  const { entity, physicals } = elements.regions[elements.regionIndices.data[last]];
  if (physical === 0 || physicals.includes(physical)) return false;
  const start = input.scanner.position;
  for (let node = 0; node < layout.size; node++) {
    if (model.point(input.int('a node number'), 'an element') === elements.node(last, node))
      continue;
    input.scanner.position = start;
    return false;
  }
  elements.regionIndices.data[last] = elements.regionIndex(entity, [...physicals, physical]);
  return true;
}

function readElements(model: GmshModel): void {
  const { input } = model;
  const count = input.scanner.count('elements', 0);
  const what = `one of ${count} elements`;
  input.beginData();
  let previous = { physical: NaN, entity: NaN, dimension: NaN, region: 0 };
  function readTagged(number: number, layout: Layout, tagCount: number): void {
    const physical = tagCount > 0 ? Math.abs(input.int('a tag')) : 0;
    const entity = tagCount > 1 ? input.int('a tag') : 0;
    for (let tag = 2; tag < tagCount; tag++) input.int('a tag');
    const { dimension } = layout;
    if (entity === previous.entity && acceptRepeat(model, layout, physical)) return;
    if (
      physical !== previous.physical ||
      entity !== previous.entity ||
      dimension !== previous.dimension
    ) {
      const region = model.elements[dimension].regionIndex(entity, physical ? [physical] : []);
      previous = { physical, entity, dimension, region };
    }
    model.readElement(number, layout, previous.region);
  }

  for (let left = count; left > 0;) {
    if (input.isBinary) {
      const layout = model.layout(input.int(what));
      const inBlock = input.count('elements');
      const tagCount = input.count('tags');
      for (let i = 0; i < inBlock; i++, left--) readTagged(input.int(what), layout, tagCount);
    } else {
      const number = input.int(what);
      readTagged(number, model.layout(input.int('an element type')), input.count('tags'));
      if (!input.scanner.atLineEnd())
        input.fail(`element ${number} has the wrong number of nodes for its type.`);
      left--;
    }
  }
}

/** This section is text even in a binary file. */
function readPeriodic(model: GmshModel): void {
  const { scanner } = model.input;
  for (let links = scanner.count('periodic links'); links > 0; links--) {
    scanner.integers(3, 'a dimension and two entities');
    if (scanner.accept('Affine')) scanner.skipLine();
    for (let pairs = scanner.count('pairs of nodes'); pairs > 0; pairs--) {
      model.addPeriodicPair(scanner.integer('a node number'), scanner.integer('a node number'));
    }
  }
}

export const VERSION_2_SECTIONS = new Map([
  ['Nodes', readNodes],
  ['Elements', readElements],
  ['Periodic', readPeriodic],
]);
