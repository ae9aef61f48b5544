// The entry points of the WebAssembly module.
