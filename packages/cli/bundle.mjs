// Bundles the browser code of `respo graph --format html` into one module of strings, so that the
// command reads no file at run time and the page needs no network.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const beside = (path) => fileURLToPath(new URL(path, import.meta.url));

async function bundle(entry) {
  const { outputFiles } = await build({
    entryPoints: [beside(entry)],
    bundle: true,
    minify: true,
    target: 'es2022',
    legalComments: 'none',
    // Core's internal entry also offers code for Node, none of which the page uses.
    external: ['node:*'],
    write: false,
  });
  return outputFiles[0].text;
}

const dagre = createRequire(import.meta.url).resolve('@dagrejs/dagre/package.json');
const licence = readFileSync(dagre.replace(/package\.json$/, 'LICENSE'), 'utf8');
const script = `${await bundle('page/main.ts')}/* Holds dagre and graphlib.\n\n${licence}*/`;
const style = await bundle('page/style.css');
writeFileSync(
  beside('dist/cjs/graph/page-assets.js'),
  `exports.script = ${JSON.stringify(script)};\nexports.style = ${JSON.stringify(style)};\n`,
);
