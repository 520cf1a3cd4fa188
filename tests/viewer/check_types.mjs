// `tsc --checkJs` on the viewer, and one rule more: no field of a contract is read from an untyped value,
// since a renamed field would pass there in silence.

import path from "node:path";
import ts from "typescript";

// A caught error, and the target of an event.
const NEVER_ANSWERS = ["error", "target"];

const configFile = path.resolve("tests/viewer/tsconfig.json");
const config = ts.getParsedCommandLineOfConfigFile(configFile, {}, { ...ts.sys });
const program = ts.createProgram(config.fileNames, config.options);
const checker = program.getTypeChecker();
const files = config.fileNames.map((name) => program.getSourceFile(name));
const contracts = program.getSourceFiles().find((file) => file.fileName.includes("/replay_contracts/"));

function walk(node, visit) {
  visit(node);
  ts.forEachChild(node, (child) => walk(child, visit));
}

// The fields of the types that the viewer names, and of those inside them. A Set's loop sees what is added.
const declared = new Map(contracts.statements.map((statement) => [statement.name?.text, statement]));
const reached = new Set(files.flatMap((file) => file.text.match(/(?<=\bWire\.)\w+/g) ?? []));
const fields = new Set();
for (const name of reached) {
  if (!declared.has(name)) continue;
  walk(declared.get(name), (node) => {
    if (ts.isPropertySignature(node)) fields.add(node.name.text);
    if (ts.isIdentifier(node) && !ts.isPropertySignature(node.parent)) reached.add(node.text);
  });
}

/** For `a.b` and `{b} = a`, the value that is read from and the name. */
function readOf(node) {
  if (ts.isCallExpression(node.parent ?? node) && node.parent.expression === node) return [];
  if (ts.isPropertyAccessExpression(node)) return [node.expression, node.name.text];
  if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent))
    return [node.parent, (node.propertyName ?? node.name).text];
  return [];
}

function isUntyped(value) {
  if (NEVER_ANSWERS.includes(value.getText())) return false;
  const parameter = ts.isObjectBindingPattern(value) && ts.isParameter(value.parent) && value.parent;
  // With no annotation and no context, the type of a parameter is made up from its own pattern.
  if (parameter && !ts.getJSDocType(parameter) && !checker.getContextualType(parameter.parent)) return true;
  return Boolean(checker.getTypeAtLocation(value).flags & ts.TypeFlags.Any);
}

const problems = [...config.errors, ...ts.getPreEmitDiagnostics(program)];
for (const file of problems.length ? [] : files) {
  walk(file, (node) => {
    const [value, name] = readOf(node);
    if (!fields.has(name) || !isUntyped(value)) return;
    const messageText = `'${name}' is read from an untyped value. Give that value a JSDoc type.`;
    problems.push({
      file,
      start: node.getStart(),
      messageText,
      category: ts.DiagnosticCategory.Error,
      code: 0,
    });
  });
}
const host = { getCanonicalFileName: String, getCurrentDirectory: process.cwd, getNewLine: () => "\n" };
process.stdout.write(ts.formatDiagnostics(problems, host));
process.exitCode = problems.length ? 1 : 0;
