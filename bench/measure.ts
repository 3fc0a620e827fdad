import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";

export interface Measurement {
  readonly code: number | null;
  readonly output: string;
  readonly seconds: number;
  readonly megabytes: number;
}

const GNU_TIME = "/usr/bin/time";
const SECONDS_OF_GRACE = 3;
const MILLISECONDS_BETWEEN_SAMPLES = 150;

/** The content of a file under /proc, which goes when its process does. */
function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, "utf8");
  } catch {
    return "";
  }
}

function family(pid: number): number[] {
  let threads: string[] = [];
  try {
    threads = readdirSync(`/proc/${pid}/task`);
  } catch {
    return [];
  }
  const children = threads.flatMap((thread) => readProc(`${pid}/task/${thread}/children`).split(" ").filter(Boolean));
  return [pid, ...children.flatMap((child) => family(Number(child)))];
}

/**
 * Runs a command on Linux. Its peak memory is the larger of its largest process's peak, which GNU time gives exactly,
 * and the sampled sum of the anonymous memory of all its processes.
 */
export function measure(command: readonly string[], timeout: number): Promise<Measurement> {
  if (!existsSync(GNU_TIME)) throw new Error("the benchmark needs GNU time: apt-get install time");
  // Loading extra certificates slows every start of Node, and no checker uses the network.
  const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;
  const start = performance.now();
  const child = spawn(GNU_TIME, ["--quiet", "--format", "\npeak %M", ...command], {
    env,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const seen = new Set<number>();
  const kill = (): void => {
    for (const pid of [...seen, ...family(child.pid as number)])
      if (existsSync(`/proc/${pid}`)) spawn("kill", ["-KILL", String(pid)], { stdio: "ignore" });
  };
  let [output, errors, kilobytes, seconds] = ["", "", 0, 0];
  const sampler = setInterval(() => {
    const pids = family(child.pid as number);
    for (const pid of pids) seen.add(pid);
    const own = (pid: number): number => Number(/RssAnon:\s+(\d+)/.exec(readProc(`${pid}/status`))?.[1] ?? 0);
    kilobytes = Math.max(
      kilobytes,
      pids.reduce((sum, pid) => sum + own(pid), 0),
    );
  }, MILLISECONDS_BETWEEN_SAMPLES);
  const guard = setTimeout(kill, 1000 * (timeout + SECONDS_OF_GRACE));
  child.stdout.setEncoding("utf8").on("data", (text) => {
    output += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text) => {
    errors = (errors + text).slice(-100);
  });
  child.on("exit", () => {
    seconds = (performance.now() - start) / 1000;
    clearInterval(sampler);
    clearTimeout(guard);
    kill();
  });
  return new Promise((resolve) => {
    child.on("close", (code) => {
      const megabytes = Math.max(kilobytes, Number(/peak (\d+)\s*$/.exec(errors)?.[1] ?? 0)) / 1024;
      resolve({ code, output, seconds, megabytes });
    });
  });
}
