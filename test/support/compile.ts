import { join, relative } from 'node:path';
import ts from 'typescript';
import { ROOT } from './project.js';

/**
 * The compiler's complaints about some sources, by name, as if they were files in the project's root under its
 * settings. There, 'rx-slants' is the package itself.
 */
export function compile(sources) {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson({ ...config.compilerOptions, noEmit: true }, ROOT);
  options.configFilePath = join(ROOT, 'tsconfig.json');
  const texts = new Map(Object.values(sources).map((text, i) => [`snippet-${i}.ts`, text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => texts.get(relative(ROOT, path)) ?? ts.sys.readFile(path);

  const paths = [...texts.keys()].map((name) => join(ROOT, name));
  const program = ts.createProgram(paths, options, host);
  const complaintsOf = (file) =>
    [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ start, messageText }) => {
        const { line } = file.getLineAndCharacterOfPosition(start);
        return `line ${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
      },
    );
  return Object.fromEntries(
    Object.keys(sources).map((name, i) => [name, complaintsOf(program.getSourceFile(paths[i]))]),
  );
}
