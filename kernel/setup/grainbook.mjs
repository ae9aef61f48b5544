#!/usr/bin/env node
await import('../../dist/kernel/cli/main.js');
