import { paint, printable, type Style } from "../../report/style";
import { formatColumns } from "../columns";
import {
  type AnalysisStart,
  type Block,
  type ElementSet,
  type Format,
  type Kind2Object,
  type Log,
  type Property,
  valueText,
} from "./objects";

export interface TextOptions {
  readonly style: Style;
  readonly counterexamples: boolean;
  readonly witnesses: boolean;
  readonly expressions: boolean;
}

const TAGS = { fatal: "Error", error: "Error", warn: "Warning", note: "Note", info: "" } as const;
const LOOKS = { Success: "green", Failure: "red", Error: "red", Warning: "yellow", Note: "bold" } as const;
const SECTIONS = { input: "Inputs", output: "Outputs", local: "Locals" } as const;
const rule = (character: string): string => `${character.repeat(80)}\n`;
const capitalised = (word: string): string => word[0].toUpperCase() + word.slice(1);

function formatBlocks(blocks: readonly Block[], callers: readonly string[] = []): string {
  const formatBlock = ({ blockType, name, line, column, streams, subnodes = [] }: Block): string => {
    const length = streams.reduce((most, { instantValues }) => Math.max(most, 1 + (instantValues.at(-1)?.[0] ?? 0)), 0);
    const rows = Object.entries(SECTIONS).flatMap(([role, title]) => {
      const members = streams
        .filter((stream) => stream.class === role)
        .map((stream) => {
          const cells = new Array<string>(length).fill("_");
          for (const [instant, value] of stream.instantValues) cells[instant] = valueText(value);
          return [stream.name, ...cells];
        });
      return members.length > 0 ? [[`== ${title} ==`], ...members] : [];
    });
    const site = line === undefined ? "" : `${callers.join(" / ")}[L${line}C${column}]`;
    const heading = printable(`  ${capitalised(blockType)} ${name} (${site})`);
    return `${heading}\n${formatColumns(rows, "    ")}\n${formatBlocks(subnodes, [...callers, name])}`;
  };
  return blocks.map(formatBlock).join("");
}

function formatSet(set: ElementSet): string {
  const lines = set.nodes.flatMap(({ name, elements }) => [
    `  Node ${name}`,
    ...elements.map(({ category, name, line, column }) => {
      const kind = category === "nodeCall" ? "Node call" : capitalised(category);
      return `    ${kind} ${name} at position [L${line}C${column}]`;
    }),
  ]);
  const subject = set.property === undefined ? "" : ` for property ${set.property}`;
  const heading = `${set.class.toUpperCase()} (${set.size} elements${set.approximate ? ", approximate" : ""})${subject}:`;
  return `${[heading, ...lines].map(printable).join("\n")}\n\n${formatBlocks(set.counterExample ?? [])}`;
}

function statusOf({ answer, k, trueFor, unreachableFor }: Property): string {
  if (answer.value === "valid") return `valid (k=${k})`;
  if (answer.value === "falsifiable") return `invalid after ${k} steps`;
  if (answer.value === "reachable") return `reachable after ${k} steps`;
  if (trueFor !== undefined) return `true up to ${trueFor} steps`;
  return unreachableFor === undefined ? answer.value : `unreachable up to ${unreachableFor} steps`;
}

/** For people, with the tags and the summary that scripts search for. */
export class TextFormat implements Format {
  private analysis: AnalysisStart | undefined;
  private readonly properties: Property[] = [];

  constructor(private readonly options: TextOptions) {}

  open(): string {
    return "";
  }

  close(): string {
    return "";
  }

  write(object: Kind2Object): string {
    switch (object.objectType) {
      case "log":
        return this.log(object);
      case "analysisStart": {
        this.analysis = object;
        const title = object.context ? `Checking ${object.context} of ${object.top}` : `Analyzing ${object.top}`;
        const abstracted = object.abstract.length > 0 ? `, with the contracts of ${object.abstract.join(", ")}` : "";
        return `${rule("=")}${printable(title + abstracted)}\n\n`;
      }
      case "property":
        return this.property(object);
      case "analysisStop":
        return this.summary();
      case "execution":
        return `Execution:\n${formatBlocks(object.trace)}`;
      case "modelElementSet":
        return formatSet(object);
      case "noModelElementSet": {
        const outcome = object.answer === "noSolution" ? "There is no" : "The search did not decide on an";
        return this.tagged(
          "Note",
          `${outcome} ${object.class.toUpperCase()} for ${object.property ?? "the properties"}.`,
        );
      }
      case "realizabilityCheck": {
        const { result, runtime, deadlockingTrace, conflictingSet } = object;
        const trace = deadlockingTrace ? `Deadlocking trace:\n${formatBlocks(deadlockingTrace)}` : "";
        return result === "unknown"
          ? ""
          : this.proven(result, runtime.value) + trace + (conflictingSet ? formatSet(conflictingSet) : "");
      }
      case "satisfiabilityCheck":
        return this.proven(object.result, object.runtime.value);
      default:
        return "";
    }
  }

  private tagged(tag: keyof typeof LOOKS, message: string): string {
    return `${paint(this.options.style, LOOKS[tag], `<${tag}>`)} ${printable(message)}\n\n`;
  }

  private log({ level, file, line, column, value }: Log): string {
    const place = [file, line, column].filter((part) => part !== undefined).join(":");
    const tag = TAGS[level];
    return tag ? this.tagged(tag, place ? `${place}: ${value}` : value) : `${printable(value)}\n\n`;
  }

  private proven(result: string, seconds: number): string {
    const subject = `${capitalised(this.analysis?.context ?? "contract")} of ${this.analysis?.top}`;
    const tag = result.startsWith("un") ? "Failure" : "Success";
    return this.tagged(tag, `${subject} was proven ${result} after ${seconds.toFixed(3)}s.`);
  }

  private property(property: Property): string {
    const { name, answer, k, runtime, counterExample = [], witness = [] } = property;
    const { counterexamples, witnesses } = this.options;
    this.properties.push(property);
    const says = (tag: "Success" | "Failure", verdict: string, depth = ""): string =>
      this.tagged(
        tag,
        `Property ${name} is ${verdict} by ${answer.source}${depth} after ${runtime.value.toFixed(3)}s.`,
      );
    switch (answer.value) {
      case "valid":
        return says("Success", "valid");
      case "unreachable":
        return says("Failure", "unreachable");
      case "falsifiable":
        return (
          says("Failure", "invalid", ` for k=${k}`) +
          (counterexamples ? `Counterexample:\n${formatBlocks(counterExample)}` : "")
        );
      case "reachable":
        return says("Success", "reachable", ` for k=${k}`) + (witnesses ? `Witness:\n${formatBlocks(witness)}` : "");
      default:
        return "";
    }
  }

  private summary(): string {
    const lines = this.properties
      .splice(0)
      .flatMap((property) => [
        `${property.name}: ${statusOf(property)}`,
        ...(this.options.expressions ? [`  ${property.expr}`] : []),
      ]);
    if (lines.length === 0) return "";
    return `${rule("-")}Summary of Properties:\n${rule("-")}${lines.map(printable).join("\n")}\n${rule("=")}\n`;
  }
}
