import { buildSync } from 'esbuild';
import { gzipSync } from 'node:zlib';

/** The bytes of the model and the client in a browser bundle, minified and gzipped. */
export function bundleSize() {
  const { outputFiles } = buildSync({
    stdin: {
      contents: "export { RespoClient, RespoModel } from '@respo/core';",
      resolveDir: __dirname,
    },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
  });
  return gzipSync(outputFiles[0].contents).length;
}
