import { buildSync } from 'esbuild';
import { gzipSync } from 'node:zlib';

const RESPO = { from: '@respo/core', imports: 'RespoClient, RespoModel' };

/** The bytes of a library in a browser bundle, minified and gzipped: by default, of our model and client. */
export function bundleSize({ from, path = '', imports } = RESPO) {
  const { outputFiles } = buildSync({
    stdin: { contents: `export { ${imports} } from '${from}${path}';`, resolveDir: __dirname },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    // casbin asks for it only when it is given a file.
    external: ['fs'],
    write: false,
  });
  return gzipSync(outputFiles[0].contents).length;
}
