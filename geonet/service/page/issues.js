// Faults, doubts and warnings, each with the buttons that settle it.
import { box, button, element, field, numberInput, onSubmit } from "./dom.js";
import { counted } from "./wording.js";

const KINDS = {
  fault: (count) => `${counted(count, "problem")} to mend`,
  conflict: () => "No plan can meet the rules",
  doubt: (count) => `${counted(count, "doubt")} to settle`,
  warning: () => "Worth knowing",
};
const isMapping = (value) => value?.constructor === Object;

function choiceControl({ label, overrides, asks }, edits) {
  if (!asks) {
    // Lists and filters add to those of a click that is still being read.
    const joined = ([key, value]) => [key, isMapping(value) ? { ...edits.current(key), ...value }
      : Array.isArray(value) ? [...new Set([...[edits.current(key) ?? []].flat(), ...value])] : value];
    return button(label, () => edits.set(Object.fromEntries(Object.entries(overrides).map(joined))));
  }
  const [key, kind] = asks, input = kind === "number" ? numberInput({ name: key, required: true }) : element("input", { name: key, required: true });
  const form = element("form", { className: "inline" }, field(label, input), element("button", {}, "Use this"));
  onSubmit(form, () => edits.set({ [key]: kind === "number" ? +input.value : input.value }));
  return form;
}

// A cell that is mended twice keeps what the file has as `was`.
function mendingForm({ table, row, header, cells }, edits) {
  const columns = header in cells ? [header] : Object.keys(cells), key = `${table}.corrections`;
  const inputs = columns.map((column) => element("input", { name: `${table} ${row} ${column}`, value: cells[column], ariaLabel: `${column} in row ${row}` }));
  const rest = Object.entries(cells).filter(([column, text]) => text && !columns.includes(column)).map(([, text]) => text);
  const form = element("form", { className: "inline" }, ...columns.map((column, at) => field(column, inputs[at])),
    element("button", { ariaLabel: `Mend row ${row}` }, "Mend"), element("span", { className: "small context" }, rest.join(" · ")));
  onSubmit(form, () => {
    const earlier = edits.current(key) ?? [], isFor = (column) => (each) => each.row === row && each.column === column;
    const made = columns.map((column, at) => ({ row, column, was: cells[column], to: inputs[at].value.trim() })).filter(({ was, to }) => was !== to)
      .map((each) => ({ ...each, was: earlier.find((old) => isFor(each.column)(old) && old.to === each.was)?.was ?? each.was }));
    if (made.length) edits.set({ [key]: [...earlier.filter((old) => !made.some(({ column }) => isFor(column)(old))), ...made] });
  });
  return form;
}

export function issueCards(issues, edits) {
  return Object.entries(KINDS).map(([kind, heading]) => {
    const own = issues.filter((issue) => issue.kind === kind);
    // Leaving rows out settles all of a table's faults, so it stands above them.
    const isForAll = ({ overrides }) => Object.keys(overrides).some((key) => key.endsWith(".skip_faulty_rows"));
    const controls = (choices) => choices.length > 0 && box("actions", ...choices.map((choice) => choiceControl(choice, edits)));
    return own.length > 0 && element("section", { className: `card ${kind}` },
      box("heading", element("h2", {}, heading(own.length)), controls(own.flatMap(({ choices }) => choices.filter(isForAll)))),
      element("ul", { className: "issues" }, ...own.map(({ message, choices, cell }) => element("li", {},
        element("p", {}, message), cell && mendingForm(cell, edits), controls(choices.filter((choice) => !isForAll(choice)))))));
  });
}
