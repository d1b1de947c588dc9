import { resolve, sep } from 'node:path';

const INSTALLED = ['../../node_modules', '../node_modules', '../legacy/node_modules'].map(
  (folder) => resolve(__dirname, folder) + sep,
);
const parsed = new Map();

/** A host for a strict TypeScript program. The declarations of the checkout's dependencies are parsed once for all such programs. */
export function compilerHost(ts, options) {
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile;
  host.getSourceFile = (path, how, ...rest) => {
    if (!INSTALLED.some((folder) => resolve(path).startsWith(folder))) {
      return parse(path, how, ...rest);
    }
    const key = [ts.version, how.languageVersion, how.impliedNodeFormat, path].join();
    if (!parsed.has(key)) parsed.set(key, parse(path, how, ...rest));
    return parsed.get(key);
  };
  return host;
}
