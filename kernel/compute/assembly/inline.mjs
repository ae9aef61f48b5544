// A compiler step that inlines the small helpers before the usual optimisation. Constant indices
// then become the offsets of loads and stores, and V8, which inlines nothing and keeps no vector in
// a register across a call, gets whole loops to work on.
const LARGEST_INLINED = 200;

export default class Inline {
  /** @param {import('binaryen').Module} module */
  afterCompile(module) {
    const { binaryen } = /** @type {import('assemblyscript/transform').Transform} */ (this);
    binaryen.setOptimizeLevel(3);
    binaryen.setShrinkLevel(0);
    binaryen.setLowMemoryUnused(true);
    binaryen.setAllowInliningFunctionsWithLoops(true);
    binaryen.setFlexibleInlineMaxSize(LARGEST_INLINED);
    binaryen.setOneCallerInlineMaxSize(LARGEST_INLINED);
    module.optimize();
    module.optimize();
  }
}
