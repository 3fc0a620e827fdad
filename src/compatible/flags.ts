import { OptionError } from "../api/option-error";
import { didYouMean, quotedList } from "../base/wording";

/** What follows a flag: nothing, a value of some kind, or one of some words. */
export type Argument = "nothing" | "boolean" | "integer" | "number" | "text" | readonly string[];

export interface Flag {
  readonly takes: Argument;
  /** Set if it only steers the original's search or solver, and so has no effect here. */
  readonly tunes?: true;
  /** Why its meaning cannot be honoured, unless its value is among `except`. */
  readonly refusal?: { readonly reason: string; readonly except: readonly string[] };
}

export type FlagTable = ReadonlyMap<string, Flag>;
type Entries = [string, Flag][];

const entries = (names: string, flag: Flag): Entries => names.split(/\s+/).map((name) => [name, flag]);

/** Each of these takes names separated by spaces. */
export const honoured = (takes: Argument, names: string): Entries => entries(names, { takes });
export const tuning = (takes: Argument, names: string): Entries => entries(names, { takes, tunes: true });
export const refused = (takes: Argument, names: string, reason: string, ...except: string[]): Entries =>
  entries(names, {
    takes,
    refusal: { reason, except: takes === "boolean" && except.length === 0 ? ["false"] : except },
  });

const FORMS = {
  boolean: [/^(true|false)$/, "true or false"],
  integer: [/^-?\d+$/, "a whole number"],
  number: [/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i, "a number that is not negative"],
  text: [/^/, "a value"],
} as const;

function checked(name: string, takes: Exclude<Argument, "nothing">, given: string | undefined): string {
  const value =
    takes === "boolean" && given === "on" ? "true" : takes === "boolean" && given === "off" ? "false" : given;
  if (value !== undefined && (typeof takes === "string" ? FORMS[takes][0].test(value) : takes.includes(value)))
    return value;
  const expected = typeof takes === "string" ? FORMS[takes][1] : `one of ${quotedList(takes, 30)}`;
  throw new OptionError(`${name} takes ${expected}${value === undefined ? "" : `, not \`${value}\``}`);
}

/** A command line in the style of Kind 2 and JKind, whose long flags may have one dash. The last value of a flag counts. */
export class Flags {
  readonly files: string[] = [];
  private readonly values = new Map<string, string[]>();

  constructor(
    args: readonly string[],
    private readonly table: FlagTable,
  ) {
    for (let at = 0; at < args.length; at++) {
      const name = args[at];
      if (name === "--") {
        this.files.push(...args.slice(at + 1));
        break;
      }
      if (!name.startsWith("-")) {
        this.files.push(name);
        continue;
      }
      const flag = table.get(name);
      if (!flag)
        throw new OptionError([`unknown flag \`${name}\``, didYouMean(name, table.keys()) ?? []].flat().join("; "));
      const value = flag.takes === "nothing" ? "" : checked(name, flag.takes, args[++at]);
      if (flag.refusal && !flag.refusal.except.includes(value))
        throw new OptionError(`${`${name} ${value}`.trim()} is not supported: ${flag.refusal.reason}`);
      this.values.set(name, [...this.all(name), value]);
    }
  }

  /** What to tell the user of the flags that have no effect. */
  notes(original: string): string[] {
    return [...this.values.keys()]
      .filter((name) => this.table.get(name)?.tunes)
      .map((name) => `${name} only tunes ${original}, and has no effect on modus`);
  }

  has(name: string): boolean {
    return this.values.has(name);
  }

  all(name: string): readonly string[] {
    return this.values.get(name) ?? [];
  }

  text(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  boolean(name: string, otherwise = false): boolean {
    return this.has(name) ? this.text(name) === "true" : otherwise;
  }

  number(name: string): number | undefined {
    return this.has(name) ? Number(this.text(name)) : undefined;
  }
}

/** The flags of a table, by what becomes of them. */
export function formatHelp(usage: string, table: FlagTable): string {
  const section = (title: string, belongs: (flag: Flag) => boolean): string => {
    const names = [...table].filter(([, flag]) => belongs(flag)).map(([name]) => `${name} `);
    return `\n${title}\n${names.join("").replace(/(.{1,100}) /g, "  $1\n")}`;
  };
  return [
    `usage: ${usage}\n`,
    section("Flags that keep their meaning:", ({ tunes, refusal }) => !tunes && !refusal),
    section("Accepted with a note, and without effect:", ({ tunes }) => tunes === true),
    section("Refused, unless they ask for the default:", ({ refusal }) => refusal !== undefined),
    "\ndocs/migrating.md in the package describes them, and every known difference.\n",
  ].join("");
}
