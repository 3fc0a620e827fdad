import { add, divide, multiply, negate, type Rational } from "../../base/rational";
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

/** Adds `factor * Σ coefficients[i] * unknowns[i]` to the right side of a row. */
function addToRow(row: Row, factor: Rational, unknowns: readonly Unknown[], coefficients: readonly Rational[]): void {
  const own = row.unknowns;
  spend(4 + own.length + 2 * unknowns.length);
  for (let i = 0; i < own.length; i++) own[i].position = i;
  for (let i = 0; i < unknowns.length; i++) {
    const { position } = unknowns[i];
    const product = multiply(factor, coefficients[i]);
    if (position < 0) append(row, unknowns[i], product);
    else row.coefficients[position] = add(row.coefficients[position], product);
  }
  for (let i = own.length - 1; i >= 0; i--) {
    own[i].position = -1;
    if (row.coefficients[i] === 0) remove(row, i);
  }
}

/** Gives a slack its row, over the unknowns that are not basic, and its value. */
export function enterTableau(slack: Unknown): void {
  const { unknowns, coefficients } = slack.definition as Form;
  const row = new Row(slack);
  slack.value = 0;
  slack.epsilon = 0;
  for (let i = 0; i < unknowns.length; i++) {
    if (!unknowns[i].row) append(row, unknowns[i], coefficients[i]);
    slack.value = add(slack.value, multiply(coefficients[i], unknowns[i].value));
    slack.epsilon = add(slack.epsilon, multiply(coefficients[i], unknowns[i].epsilon));
  }
  for (let i = 0; i < unknowns.length; i++) {
    const defining = unknowns[i].row;
    if (defining) addToRow(row, coefficients[i], defining.unknowns, defining.coefficients);
  }
  slack.row = row;
  slack.inTableau = true;
  spend(20);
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
  const factor = divide(-1, row.coefficients[at]);
  remove(row, at);
  if (factor !== 1) for (let i = 0; i < row.coefficients.length; i++) row.coefficients[i] = multiply(row.coefficients[i], factor);
  append(row, leaving, negate(factor));
  leaving.row = undefined;
  entering.row = row;
  row.basic = entering;
  const { column, places } = entering;
  while (column.length > 0) {
    const other = column[column.length - 1];
    const place = places[places.length - 1];
    const coefficient = other.coefficients[place];
    remove(other, place);
    addToRow(other, coefficient, row.unknowns, row.coefficients);
  }
}
