import { type MessagePort, parentPort } from "node:worker_threads";
import { init } from "z3-solver";
import type { Z3Reply, Z3Request } from "./z3";

/** The thread that runs Z3. It is a thread of its own so that it can be stopped in the middle of a query. */

/** A query runs on a resource limit, raised each time it is reached, so that a hard one cannot starve the rest. */
const FIRST_LIMIT = 4_000_000;
const LAST_LIMIT = 2 ** 31;

interface Job extends Z3Request {
  limit: number;
}

async function serve(port: MessagePort): Promise<void> {
  const { Z3, em } = await init({ print: () => {}, printErr: () => {} });
  const contexts = new Map<number, ReturnType<typeof Z3.mk_context>>();
  /** All that each context has been told. */
  const scripts = new Map<number, string>();
  const jobs: Job[] = [];
  /** The time that each context has used, so that the one with the least goes next. */
  const used = new Map<number, number>();

  const contextOf = (id: number): ReturnType<typeof Z3.mk_context> => {
    let context = contexts.get(id);
    if (context === undefined) {
      const config = Z3.mk_config();
      context = Z3.mk_context(config);
      Z3.del_config(config);
      contexts.set(id, context);
    }
    return context;
  };

  // The package's own wrapper is asynchronous and ten times slower, and passes the text on a small stack.
  const evaluate = (id: number, script: string): string => {
    const bytes = new TextEncoder().encode(`${script}\0`);
    const address = em._malloc(bytes.length);
    new Uint8Array(em.HEAPU32.buffer).set(bytes, address);
    const output = em.ccall("Z3_eval_smtlib2_string", "string", ["number", "number"], [contextOf(id), address]);
    em._free(address);
    return output;
  };

  const discard = (id: number): void => {
    const context = contexts.get(id);
    if (context !== undefined) Z3.del_context(context);
    contexts.delete(id);
  };

  const run = ({ id, commands = "", question, limit }: Job): void => {
    if (question === undefined) {
      discard(id);
      scripts.delete(id);
      return;
    }
    const script = (scripts.get(id) ?? "") + commands;
    scripts.set(id, script);
    const complaints = evaluate(id, contexts.has(id) ? commands : script);
    const limited = question.startsWith("(check-sat") && limit < LAST_LIMIT;
    const text =
      complaints || evaluate(id, limited ? `(set-option :rlimit ${limit})${question}(set-option :rlimit 0)` : question);
    const stopped = limited && /^unknown|canceled|resource limit/.test(text);
    if (stopped && !/incomplete/.test(evaluate(id, "(get-info :reason-unknown)"))) {
      // Z3 can answer wrongly in a context whose query was cut short, so the next attempt starts from the script.
      discard(id);
      jobs.push({ id, question, limit: 4 * limit });
    } else port.postMessage({ id, text } satisfies Z3Reply);
  };

  const runNext = (): void => {
    if (jobs.length === 0) return;
    const job = jobs.reduce((a, b) => ((used.get(b.id) ?? 0) < (used.get(a.id) ?? 0) ? b : a));
    jobs.splice(jobs.indexOf(job), 1);
    const start = performance.now();
    run(job);
    used.set(job.id, (used.get(job.id) ?? 0) + performance.now() - start);
    if (jobs.length > 0) setImmediate(runNext);
  };

  port.on("message", (request: Z3Request) => {
    const superseded = jobs.findIndex(({ id }) => id === request.id);
    if (superseded >= 0) jobs.splice(superseded, 1);
    if (jobs.push({ ...request, limit: FIRST_LIMIT }) === 1) setImmediate(runNext);
  });
}

if (parentPort) void serve(parentPort);
