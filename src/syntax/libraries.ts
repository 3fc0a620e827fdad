/** What lustrec's `#open <name>` declares. The functions of `math` are uninterpreted. */
export const LIBRARIES: ReadonlyMap<string, string> = new Map([
  [
    "conv",
    `function int_to_real(x: int) returns (y: real); let y = real(x); tel
     function real_to_int(x: real) returns (y: int); let y = if x < 0.0 then -floor(-x) else floor(x); tel`,
  ],
  [
    "math",
    [
      ..."acos asin atan cbrt cos cosh exp log log10 sin sinh sqrt tan tanh"
        .split(" ")
        .map((name) => `function imported ${name}(x: real) returns (y: real);`),
      ..."atan2 fmod pow".split(" ").map((name) => `function imported ${name}(x, y: real) returns (z: real);`),
      "function fabs(x: real) returns (y: real); let y = if x < 0.0 then -x else x; tel",
      "function ceil(x: real) returns (y: real); let y = real(-floor(-x)); tel",
    ].join("\n"),
  ],
]);
