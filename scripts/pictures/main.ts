// Draws the pictures of docs/algorithms.md: node scripts/run.js scripts/pictures/main.ts
import { writeFileSync } from 'node:fs';
import { circuit, ladder, tableSteps } from './bits.js';
import { compact, levels } from './curves.js';

const pictures = { levels, compact, 'table-steps': tableSteps, ladder, circuit };
for (const [name, draw] of Object.entries(pictures)) writeFileSync(`docs/images/${name}.svg`, draw());
