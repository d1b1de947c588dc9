// Compares every public export of the build with the reports in api/. `--update` rewrites them.
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import ts from 'typescript';
import { root, workspaces } from './workspaces.mjs';

const fresh = join(root, '.cache/api');
const entries = workspaces.flatMap(({ name, folder, manifest }) =>
  Object.entries(manifest.exports)
    .map(([subpath, entry]) => [subpath, entry.types ?? entry.default?.types])
    .filter(([subpath, types]) => types && subpath !== './internal')
    .map(([subpath, types]) => ({
      report: name + subpath.slice(1).replace('/', '.'),
      folder,
      types: join(folder, types),
    })),
);

function configure({ report, folder, types }) {
  const compilerOptions = { module: 'nodenext', strict: true, skipLibCheck: true, types: ['node'] };
  const ignored = { default: { logLevel: 'none' } };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: entries.map((each) => each.types) } },
      apiReport: {
        enabled: true,
        reportFileName: report,
        reportFolder: fresh,
        reportTempFolder: fresh,
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: ignored,
        tsdocMessageReporting: ignored,
      },
    },
  });
}

/** API Extractor leaves out what we add to other packages' types, such as `DataTypes.RESPO`. */
function augmentations() {
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  return workspaces.flatMap(({ name, folder }) =>
    readdirSync(join(folder, 'dist/cjs'), { recursive: true })
      .filter((file) => file.endsWith('.d.ts'))
      .sort()
      .flatMap((file) => {
        const text = readFileSync(join(folder, 'dist/cjs', file), 'utf8');
        const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
        return source.statements
          .filter((node) => ts.isModuleDeclaration(node) && !(node.flags & ts.NodeFlags.Namespace))
          .map(
            (node) =>
              `// @respo/${name}\n${printer.printNode(ts.EmitHint.Unspecified, node, source)}\n`,
          );
      }),
  );
}

rmSync(fresh, { recursive: true, force: true });
mkdirSync(fresh, { recursive: true });
const configs = entries.map(configure);
const compilerState = CompilerState.create(configs[0]);
for (const config of configs) {
  const messageCallback = (message) => (message.handled = message.category === 'console');
  const { succeeded } = Extractor.invoke(config, {
    localBuild: true,
    compilerState,
    messageCallback,
  });
  if (!succeeded) process.exit(1);
}
writeFileSync(
  join(fresh, 'augmentations.md'),
  `## What respo adds to the types of other packages\n\n\`\`\`ts\n${augmentations().join('\n')}\`\`\`\n`,
);

const committed = join(root, 'api');
if (process.argv.includes('--update')) {
  rmSync(committed, { recursive: true, force: true });
  cpSync(fresh, committed, { recursive: true });
} else {
  const read = (folder) =>
    JSON.stringify(
      readdirSync(folder)
        .sort()
        .map((file) => [file, readFileSync(join(folder, file), 'utf8')]),
    );
  if (!existsSync(committed) || read(committed) !== read(fresh)) {
    spawnSync('git', ['--no-pager', 'diff', '--no-index', committed, fresh], { stdio: 'inherit' });
    console.error('The public API differs from api/. If that is meant, run "npm run api:update".');
    process.exit(1);
  }
  console.log(`The ${entries.length} entry points match api/.`);
}
