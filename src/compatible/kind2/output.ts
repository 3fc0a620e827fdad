import type { Diagnostic } from "../../base/diagnostics";
import { Console, EXIT } from "../../cli/console";
import type { Flags } from "../flags";
import { VERSION } from "../shell";
import { enabledModules, timeoutOf, unrollLimit } from "./flags";
import { jsonFormat } from "./json";
import { type Format, type Kind2Object, LEVELS, type Log } from "./objects";
import { TextFormat } from "./text";
import { xmlFormat } from "./xml";

/** When a run ends in several ways, the first of these is its exit code. */
const BY_GRAVITY = [EXIT.internal, EXIT.falsified, EXIT.unknown];
/** How many of the levels of the log each flag leaves. */
const QUIET: Record<string, number> = { "-qq": 0, "-q": 1, "-s": 2 };
/** In seconds: about a century. A far larger number would be written with an exponent, which the XML schema refuses. */
const LONGEST_TIMEOUT = 3e9;

/**
 * Everything goes to standard output, as part of one document, since some callers read both streams as one. The form
 * is taken from the bare arguments, so that a faulty command line is reported in it too.
 */
export class Output {
  private readonly console = new Console(false);
  private readonly outcomes = new Set<number>();
  private format: Format | undefined;
  private timedOut = false;

  constructor(private readonly args: readonly string[]) {}

  print(text: string): void {
    this.console.print(text);
  }

  open(flags?: Flags): Format {
    if (this.format) return this.format;
    const form = this.args.findLast((arg) => /^-(i?json|xml)$/.test(arg));
    const { style } = this.console;
    const text = (): Format =>
      new TextFormat({
        style: { ...style, colour: style.colour && flags?.boolean("--color", true) === true },
        counterexamples: flags?.boolean("--print_cex", true) === true,
        witnesses: flags?.boolean("--print_witness") === true,
        expressions: flags?.boolean("--show_props", true) === true,
      });
    this.format = form === "-xml" ? xmlFormat() : form ? jsonFormat(form === "-ijson") : text();
    this.print(
      this.format.open({
        enabled: flags
          ? enabledModules(flags).map((name) => (name === "interpreter" ? "interp" : name.toLowerCase()))
          : [],
        timeout: Math.min(flags ? timeoutOf(flags) : 0, LONGEST_TIMEOUT),
        bmcMax: Math.min(flags ? unrollLimit(flags) : 0, Number.MAX_SAFE_INTEGER),
        compositional: flags?.boolean("--compositional") === true,
        modular: flags?.boolean("--modular") === true,
      }),
    );
    this.log("info", VERSION);
    return this.format;
  }

  write(object: Kind2Object): void {
    this.print(this.open().write(object));
  }

  log(level: Log["level"], value: string, { file, line, column }: Partial<Diagnostic> = {}): void {
    const quiet = this.args.findLast((arg) => /^-(qq?|s|v{1,3})$/.test(arg)) ?? "";
    if (LEVELS.indexOf(level) < (QUIET[quiet] ?? LEVELS.length))
      this.write({ objectType: "log", level, source: "parse", file, line, column, value });
  }

  diagnostic(diagnostic: Diagnostic): void {
    const { severity, code, message, note, hint } = diagnostic;
    // CoCoSim searches for these words.
    const empty = code === "vacuous" && message.startsWith("no run at all") && "the system has no reachable states";
    const value = [message, empty, note, hint].filter(Boolean).join("; ");
    this.log(severity === "error" ? "error" : "warn", value, diagnostic);
    if (severity === "error") this.outcomes.add(EXIT.internal);
  }

  /** Notes an outcome that is not a success. */
  failed(): void {
    this.outcomes.add(EXIT.falsified);
  }

  undecided(reason: string): void {
    this.outcomes.add(reason === "error" ? EXIT.internal : EXIT.unknown);
    this.timedOut ||= reason === "timeout";
  }

  /** Gives the exit code. FRET knows a timeout by its being the last entry of the log. */
  conclude(): number {
    if (this.timedOut) this.log("fatal", "Wallclock timeout.");
    return BY_GRAVITY.find((code) => this.outcomes.has(code)) ?? EXIT.success;
  }

  close(): void {
    if (this.format) this.print(this.format.close());
  }
}
