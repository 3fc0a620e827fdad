import { absolute, add, divideExactly, gcd, multiply, negate, type Rational, sign } from "../../base/rational";
import { spend } from "../../base/work";
import { type Form, Row, type Unknown } from "./unknown";

/** The sparse matrix of the simplex method, linked by rows and by columns. */

function append(row: Row, unknown: Unknown, coefficient: Rational): void {
  row.places.push(unknown.column.length);
  unknown.column.push(row);
  unknown.places.push(row.unknowns.length);
  row.unknowns.push(unknown);
  row.coefficients.push(coefficient);
}

/** Removes an entry, moving the last entries of its column and its row into the gaps. */
function remove(row: Row, at: number): void {
  const { column, places } = row.unknowns[at];
  const place = row.places[at];
  const lastRow = column.pop() as Row;
  const lastPlace = places.pop() as number;
  if (place < column.length) {
    column[place] = lastRow;
    places[place] = lastPlace;
    lastRow.places[lastPlace] = place;
  }
  const unknown = row.unknowns.pop() as Unknown;
  const coefficient = row.coefficients.pop() as Rational;
  const unknownPlace = row.places.pop() as number;
  if (at < row.unknowns.length) {
    row.unknowns[at] = unknown;
    row.coefficients[at] = coefficient;
    row.places[at] = unknownPlace;
    unknown.places[unknownPlace] = at;
  }
}

/** Replaces `coefficient * source.basic`, which has been taken out of a row, by the right side of `source`. */
function substitute(row: Row, coefficient: Rational, { scale, unknowns, coefficients }: Row): void {
  const own = row.unknowns;
  spend(4 + own.length + 2 * unknowns.length);
  let factor = coefficient;
  if (scale !== 1) {
    const common = gcd(scale, coefficient);
    const stretch = divideExactly(scale, common);
    factor = divideExactly(coefficient, common);
    row.scale = multiply(row.scale, stretch);
    for (let i = 0; i < own.length; i++) row.coefficients[i] = multiply(row.coefficients[i], stretch);
  }
  for (let i = 0; i < own.length; i++) own[i].position = i;
  for (let i = 0; i < unknowns.length; i++) {
    const { position } = unknowns[i];
    const product = multiply(factor, coefficients[i]);
    if (position < 0) append(row, unknowns[i], product);
    else row.coefficients[position] = add(row.coefficients[position], product);
  }
  let divisor = row.scale;
  for (let i = own.length - 1; i >= 0; i--) {
    own[i].position = -1;
    if (row.coefficients[i] === 0) remove(row, i);
    else if (divisor !== 1) divisor = gcd(row.coefficients[i], divisor);
  }
  if (divisor === 1) return;
  spend(4 * own.length);
  row.scale = divideExactly(row.scale, divisor);
  for (let i = 0; i < own.length; i++) row.coefficients[i] = divideExactly(row.coefficients[i], divisor);
}

/** Gives a slack its row, over the unknowns that are not basic, and its value. */
export function enterTableau(slack: Unknown): void {
  const { unknowns, coefficients } = slack.definition as Form;
  const row = new Row(slack);
  slack.value = 0;
  slack.epsilon = 0;
  for (let i = 0; i < unknowns.length; i++) {
    append(row, unknowns[i], coefficients[i]);
    slack.value = add(slack.value, multiply(coefficients[i], unknowns[i].value));
    slack.epsilon = add(slack.epsilon, multiply(coefficients[i], unknowns[i].epsilon));
  }
  for (const unknown of unknowns) if (unknown.row) eliminate(unknown, unknown.row);
  slack.row = row;
  slack.inTableau = true;
  spend(20);
}

/** Takes a basic unknown out of every row that has it on its right side. */
function eliminate({ column, places }: Unknown, source: Row): void {
  while (column.length > 0) {
    const row = column[column.length - 1];
    const place = places[places.length - 1];
    const coefficient = row.coefficients[place];
    remove(row, place);
    substitute(row, coefficient, source);
  }
}

/** Removes from a column the rows of slacks without bounds, which is cheaper than keeping them up to date. */
export function dropIdleRows({ column }: Unknown): void {
  for (let i = column.length - 1; i >= 0; i--) {
    const row = column[i];
    const { basic } = row;
    if (basic.lower || basic.upper || !basic.definition) continue;
    spend(row.unknowns.length);
    while (row.unknowns.length > 0) remove(row, row.unknowns.length - 1);
    basic.row = undefined;
    basic.inTableau = false;
  }
}

/** Makes the unknown at `at` the basic one of the row, and eliminates it from every other row. */
export function pivot(row: Row, at: number): void {
  const entering = row.unknowns[at];
  const leaving = row.basic;
  const { coefficients, scale } = row;
  const pivotal = coefficients[at];
  const flips = sign(pivotal) > 0;
  remove(row, at);
  if (flips) for (let i = 0; i < coefficients.length; i++) coefficients[i] = negate(coefficients[i]);
  append(row, leaving, flips ? scale : negate(scale));
  row.scale = absolute(pivotal);
  leaving.row = undefined;
  entering.row = row;
  row.basic = entering;
  eliminate(entering, row);
}
