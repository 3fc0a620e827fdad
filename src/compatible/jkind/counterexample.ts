import { cached } from "../../base/maps";
import { formatType, isUnbounded, leavesOf, type ScalarType, scalarsOf, type Type } from "../../base/types";
import type { Scalar, Value } from "../../base/values";
import { calleesOf, type Node } from "../../kernel/kernel";
import { formatScalar } from "../../trace/columns";
import type { Instance } from "../instances";
import { type Application, type Run, samplesOf } from "../run";

export interface Declared {
  readonly name: string;
  readonly type: string;
}

export type Cell = boolean | string;

/** One scalar of a stream. Those of called nodes are `inlined`. */
export interface Signal extends Declared {
  readonly role: "input" | "output" | "local" | "inlined";
  readonly values: ReadonlyMap<number, Cell>;
}

/** What an uninterpreted function gave for one scalar of its results. */
export interface FunctionTable {
  readonly name: string;
  readonly inputs: readonly Declared[];
  readonly output: Declared;
  readonly rows: { readonly inputs: readonly Cell[]; readonly output: Cell }[];
}

export interface Counterexample {
  readonly length: number;
  readonly signals: readonly Signal[];
  readonly functions: readonly FunctionTable[];
}

function typeName(type: ScalarType): string {
  if (type.kind !== "int") return formatType(type);
  return type.low === undefined || type.high === undefined ? "int" : `subrange [${type.low}, ${type.high}] of int`;
}

function cellOf(value: Scalar, type: ScalarType): Cell {
  return type.kind === "real" ? String(value) : (formatScalar(value, type) as Cell);
}

function signalsOf({ streams, call }: Instance, prefix: string, run: Run): Signal[] {
  return streams.flatMap(({ variable: { name, type, role }, stream }) => {
    const samples = samplesOf(run, stream).map(([instant, value]) => [instant, leavesOf(value)] as const);
    // JKind has no sets, maps or recursive types, and its API would fail on their values.
    return scalarsOf(type, prefix + name).flatMap((scalar, i): Signal[] =>
      isUnbounded(scalar.type) || (samples.length === 0 && run.length > 0)
        ? []
        : [
            {
              name: scalar.name,
              type: typeName(scalar.type),
              role: call ? "inlined" : role === "input" || role === "output" ? role : "local",
              values: new Map(samples.map(([instant, scalars]) => [instant, cellOf(scalars[i], scalar.type)])),
            },
          ],
    );
  });
}

/** In a table, the API knows only these types, and takes a constructor for its number. */
function plainScalars(variables: readonly { name: string; type: Type }[]): Declared[] {
  return variables
    .flatMap(({ name, type }) => scalarsOf(type, name))
    .map(({ name, type }) => ({ name, type: type.kind === "bool" || type.kind === "real" ? type.kind : "int" }));
}

function tablesOf(applications: readonly Application[], functions: readonly Node[]): FunctionTable[] {
  const results = new Map(
    functions.flatMap((node) =>
      node.outputs.map(
        (output) => [node.outputs.length === 1 ? node.name : `${node.name}.${output.name}`, { node, output }] as const,
      ),
    ),
  );
  const cells = (value: Value): Cell[] => leavesOf(value).map((one) => (typeof one === "boolean" ? one : String(one)));
  const tables = new Map<string, FunctionTable>();
  for (const { choice, args, result } of applications) {
    const found = results.get(choice.function as string);
    if (!found || choice.takesTables) continue;
    for (const [i, output] of plainScalars([found.output]).entries()) {
      const name = `${found.node.name}.${output.name}`;
      const table = cached(tables, name, () => ({ name, inputs: plainScalars(found.node.inputs), output, rows: [] }));
      table.rows.push({ inputs: cells(args), output: cells(result)[i] });
    }
  }
  return [...tables.values()];
}

export function counterexampleOf(prefixes: ReadonlyMap<Instance, string>, run: Run): Counterexample {
  const functions = [...prefixes.keys()]
    .flatMap(({ node }) => calleesOf(node))
    .filter(({ body }) => body === "function");
  return {
    length: run.length,
    signals: [...prefixes].flatMap(([instance, prefix]) => signalsOf(instance, prefix, run)),
    functions: tablesOf(run.applications, [...new Set(functions)]),
  };
}
