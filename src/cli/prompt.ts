import { createInterface } from "node:readline";
import type { Model } from "../api/load";
import { OptionError } from "../api/option-error";
import { formatTrace, type SimulateOptions } from "../api/simulate";
import { Stepper } from "../api/stepper";
import { type Diagnostic, InputError } from "../base/diagnostics";
import { formatStep, formatSteps } from "../report/table";
import { typedInputs } from "../trace/typed-inputs";
import { type Console, EXIT } from "./console";
import { refuseToReplace, writeWhole } from "./output-folder";

const HELP = `name=value …   take a step; values in order will do too, and an input left out stays as it was
(empty line)   take a step with the same inputs, and no signals
:random [N]    take N steps on random inputs
:back [N]      undo N steps
:reset         start again
:trace         show all steps
:save FILE     write them as .csv, .json or .vcd
:quit          leave, as the end of the input does
`;

const MOST_STEPS_AT_ONCE = 100_000;

/** Steps a model by lines from standard input. */
export async function runPrompt(model: Model, options: SimulateOptions, console: Console): Promise<number> {
  const session = new PromptSession(model, options, console);
  const terminal = process.stdin.isTTY === true;
  const lines = createInterface({ input: process.stdin, ...(terminal && { output: process.stderr }) });
  const ask = (): void => {
    lines.setPrompt(`${session.stepper.length}> `);
    if (terminal) lines.prompt();
  };
  if (terminal)
    process.stderr.write(`inputs: ${session.inputNames().join(" ") || "none"}   (:help lists the commands)\n`);
  let code: number = EXIT.success;
  ask();
  for await (const line of lines) {
    if (/^\s*:q(uit)?\s*$/.test(line)) break;
    try {
      session.obey(line.trim());
    } catch (error) {
      if (!(error instanceof InputError || error instanceof OptionError)) throw error;
      console.diagnostics(
        error instanceof InputError
          ? error.diagnostics
          : [{ severity: "error", code: "usage", message: error.message }],
      );
      // A person can try again, but the rest of a script would be out of step.
      if (!terminal) code = EXIT.input;
    }
    if (code !== EXIT.success) break;
    ask();
  }
  lines.close();
  return code;
}

class PromptSession {
  stepper: Stepper;
  /** How each step was taken. Taking them again gives the same run, which is how steps are undone. */
  private moves: ((stepper: Stepper) => Diagnostic[] | undefined)[] = [];

  constructor(
    private readonly model: Model,
    private readonly options: SimulateOptions,
    private readonly console: Console,
  ) {
    this.stepper = new Stepper(model, options);
  }

  inputNames(): string[] {
    return this.stepper.recorder.finish().streams.flatMap(({ name, role }) => (role === "input" ? [name] : []));
  }

  obey(line: string): void {
    const { console, stepper, model } = this;
    const [, command, argument] = /^(?::(\S*))?\s*(.*)$/s.exec(line) as string[];
    const count = (): number => {
      if (/^\d*$/.test(argument) && Number(argument) <= MOST_STEPS_AT_ONCE) return Number(argument || 1);
      throw new OptionError(`\`:${command}\` takes a number of steps, at most ${MOST_STEPS_AT_ONCE}`);
    };
    if (command === undefined) this.move((run) => run.take(typedInputs(run.node, line, run.recorder.steps.at(-1))));
    else if (command === "random") for (let left = count(); left > 0; left--) this.move((run) => run.takeRandom());
    else if (command === "back" || command === "reset")
      this.rewind(command === "back" ? Math.max(0, stepper.length - count()) : 0);
    else if (command === "trace") console.print(formatSteps(stepper.recorder.finish(), console.style));
    else if (command === "help") console.print(HELP);
    else if (command !== "save") throw new OptionError(`there is no command \`:${command}\`; \`:help\` lists them`);
    else if (argument === "") throw new OptionError("`:save` takes the name of a file");
    else {
      refuseToReplace(model.file, argument);
      writeWhole(
        argument,
        formatTrace(
          model,
          stepper.recorder.finish(),
          /\.json$/i.test(argument) ? "json" : /\.vcd$/i.test(argument) ? "vcd" : "csv",
        ),
      );
    }
  }

  private move(move: PromptSession["moves"][number]): void {
    const { console, stepper } = this;
    const warnings = move(stepper);
    if (!warnings) {
      this.rewind(stepper.length);
      throw new OptionError("no inputs were found that satisfy the assertions");
    }
    this.moves.push(move);
    console.print(formatStep(stepper.recorder.finish(), stepper.length - 1, console.style));
    console.diagnostics(warnings);
  }

  private rewind(length: number): void {
    this.stepper = new Stepper(this.model, this.options);
    this.moves = this.moves.slice(0, length);
    for (const move of this.moves) move(this.stepper);
  }
}
